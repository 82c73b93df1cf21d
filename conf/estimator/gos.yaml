_target_: mcsim.estimators.gos.Gos
