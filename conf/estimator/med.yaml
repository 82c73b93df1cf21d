_target_: mcsim.estimators.med.MED
kmax: 8
