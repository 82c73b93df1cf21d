# @package _global_
dgp: {_base_: short_panel}
draws: 100

readings:
  tables:
    dgp: {gamma_scale: t_squared}
    notes:
      - >-
        Inferred from the printed local power: Gamma is T^2 diag(3, 2, n^-kappa), where the text has T.
        Loadings are normalised in the sample (Assumption 4). reading=text follows the text of section 7.
  text:
    dgp: {normalize_loadings: false}
