_target_: mcsim.estimators.short_panel.spanning.Spanning
