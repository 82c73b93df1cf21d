_target_: mcsim.estimators.onatski_test.OnatskiTest
kmax: 8
