_target_: mcsim.dgp.giglio_xiu.GiglioXiu
n: 200
t: 600
