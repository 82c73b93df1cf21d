_target_: mcsim.dgp.short_panel.ShortPanel
n: 500
t: 12
kappa: null
