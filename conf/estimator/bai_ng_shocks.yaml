_target_: mcsim.estimators.bai_ng_shocks.BaiNgShocks
kmax: 8
