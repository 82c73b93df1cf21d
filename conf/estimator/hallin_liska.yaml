_target_: mcsim.estimators.hallin_liska.HallinLiska
kmax: 8
