_target_: mcsim.dgp.bai_ng.BaiNg
n: 100
t: 100
factors: 3
