_target_: mcsim.estimators.three_pass.ThreePass
p: null
pmax: 15
