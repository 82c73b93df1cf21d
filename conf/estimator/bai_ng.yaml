_target_: mcsim.estimators.bai_ng.BaiNg
kmax: 8
