_target_: mcsim.estimators.bi_cross_validation.BiCrossValidation
kmax: 8
