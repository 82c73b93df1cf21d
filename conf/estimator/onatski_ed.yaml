_target_: mcsim.estimators.onatski_ed.OnatskiEd
kmax: 8
