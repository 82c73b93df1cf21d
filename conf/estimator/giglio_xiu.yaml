_target_: mcsim.estimators.three_pass_count.FactorCount
pmax: 15
