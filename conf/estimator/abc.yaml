_target_: mcsim.estimators.alessi_barigozzi_capasso.AlessiBarigozziCapasso
kmax: 8
