_target_: mcsim.estimators.ahn_horenstein.AhnHorenstein
kmax: 8
