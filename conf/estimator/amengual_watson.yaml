_target_: mcsim.estimators.amengual_watson.AmengualWatson
kmax: 8
