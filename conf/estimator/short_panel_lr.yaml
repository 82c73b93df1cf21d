_target_: mcsim.estimators.short_panel.lr.ShortPanelLR
k: 2
