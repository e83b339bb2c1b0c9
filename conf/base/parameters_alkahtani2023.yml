# Alkahtani et al. (2023). The readings and results are in docs/alkahtani2023.md.

preprocessing:
  filtered_2s:
    pass_band: [0.5, 63]
    notch: true
    segment_seconds: 2
    overlap: 0.5
    reject_above: null  # off in the reproduction; try 5

feature_sets:
  bands: {families: {bands: {}}}

selectors:
  lasso_regression: {scale: {}, lasso_regression: {alpha: 0.01}}
  rfe_pca: {scale: {}, rfe: {}, pca: {}}

classifiers:
  decision_tree: {smote: true}
  adaboost: {smote: true}
  gradient_boosting: {smote: true}
  extra_trees: {smote: true}
  random_forest: {smote: true}
  lightgbm: {smote: true}
  catboost: {smote: true}
  xgboost: {smote: true}
  # SMOTE's rows crowd out real neighbours, so inner folds of the training rows decide on it.
  knn_5: {kind: knn, grid: {smote: [false, true]}}
  knn_5_smote: {kind: knn, smote: true}
  mlp_100: {kind: mlp, smote: true}
  # The paper's patience of 10 is for the CNN and the LSTM-Transformer. It names no early stopping
  # for the CNN-LSTM, which gets the same here; `patience: 70` runs all of its passes.
  cnn: {kind: network, smote: true, settings: {architecture: cnn}}
  cnn_lstm: {kind: network, smote: true, settings: {architecture: cnn_lstm}}
  lstm_transformer: {kind: network, smote: true, settings: {architecture: lstm_transformer}}

protocols:
  alkahtani:
    split: random_rows
    test_fraction: 0.2
    select_on_all: true
    leak: >-
      Overlapping segments of one subject are on both sides of the split, and features are
      selected before it.

experiments:
  lasso_knn_bands: &lasso_knn_bands
    description: "Alkahtani 2023: 836 band features of 2 s segments, LASSO, k-NN"
    preprocessing: filtered_2s
    features: bands
    selector: lasso_regression
    classifier: knn_5
    protocols: &both {unseen_subjects: unseen_5_folds, published: alkahtani}
  lasso_cnn:
    <<: *lasso_knn_bands
    description: "Alkahtani 2023: 836 band features of 2 s segments, LASSO, CNN"
    classifier: cnn
  rfe_pca_mlp:
    <<: *lasso_knn_bands
    description: "Alkahtani 2023: 836 band features of 2 s segments, RFE and PCA, MLP"
    selector: rfe_pca
    classifier: mlp_100

studies:
  alkahtani2023:
    description: LASSO and RFE-PCA with 13 classifiers on band features (some hours of CPU time)
    experiments: [lasso_knn_bands, lasso_cnn, rfe_pca_mlp]
    grids:
      lasso: &grid
        name: "{selector}_{classifier}"
        preprocessing: filtered_2s
        features: bands
        selector: {lasso: lasso_regression}
        classifier: [decision_tree, adaboost, gradient_boosting, extra_trees, random_forest,
                     lightgbm, catboost, xgboost, cnn_lstm, lstm_transformer]
        protocols: *both
      lasso_mlp: {<<: *grid, classifier: {mlp_bands: mlp_100}}
      rfe_pca_knn: {<<: *grid, selector: rfe_pca, classifier: {knn: knn_5, knn_smote: knn_5_smote}}
      lasso_knn_smote: {<<: *grid, classifier: {knn_smote: knn_5_smote}}
      rfe_pca:
        <<: *grid
        selector: rfe_pca
        classifier: [decision_tree, adaboost, gradient_boosting, extra_trees, random_forest,
                     lightgbm, catboost, xgboost, cnn, cnn_lstm, lstm_transformer]

# Tables 8 to 11 of the paper.
paper_figures:
  rfe_pca_decision_tree: {published: {accuracy: 0.7102, sensitivity: 0.7299, specificity: 0.6855, auc: 0.7077, f1: 0.73}}
  rfe_pca_adaboost: {published: {accuracy: 0.7282, sensitivity: 0.7464, specificity: 0.7055, auc: 0.7983, f1: 0.75}}
  rfe_pca_gradient_boosting: {published: {accuracy: 0.787, sensitivity: 0.8288, specificity: 0.7347, auc: 0.8686, f1: 0.81}}
  rfe_pca_extra_trees: {published: {accuracy: 0.8428, sensitivity: 0.9102, specificity: 0.7586, auc: 0.9248, f1: 0.86}}
  rfe_pca_random_forest: {published: {accuracy: 0.8464, sensitivity: 0.8974, specificity: 0.7826, auc: 0.9226, f1: 0.86}}
  rfe_pca_lightgbm: {published: {accuracy: 0.8476, sensitivity: 0.8825, specificity: 0.8039, auc: 0.9265, f1: 0.86}}
  rfe_pca_catboost: {published: {accuracy: 0.8724, sensitivity: 0.9027, specificity: 0.8344, auc: 0.9481, f1: 0.88}}
  rfe_pca_knn: &rfe_pca_knn {published: {accuracy: 0.9279, sensitivity: 0.8985, specificity: 0.9648, auc: 0.9834, f1: 0.93}}
  rfe_pca_cnn_lstm: {published: {accuracy: 0.8053, sensitivity: 0.8075, specificity: 0.8025, auc: 0.8217, f1: 0.89}}
  rfe_pca_lstm_transformer: {published: {accuracy: 0.8722, sensitivity: 0.8753, specificity: 0.8692, auc: 0.8715, f1: 0.95}}
  rfe_pca_cnn: {published: {accuracy: 0.9439, sensitivity: 0.9623, specificity: 0.9209, auc: 0.9501, f1: 0.99}}
  rfe_pca_mlp: {published: {accuracy: 0.9468, sensitivity: 0.9474, specificity: 0.9461, auc: 0.9869, f1: 0.95}}
  lasso_adaboost: {published: {accuracy: 0.7814, sensitivity: 0.8017, specificity: 0.756, auc: 0.85, f1: 0.803}}
  lasso_decision_tree: {published: {accuracy: 0.7829, sensitivity: 0.7873, specificity: 0.7773, auc: 0.78, f1: 0.8012}}
  lasso_gradient_boosting: {published: {accuracy: 0.852, sensitivity: 0.8937, specificity: 0.8, auc: 0.92, f1: 0.8703}}
  lasso_random_forest: {published: {accuracy: 0.9211, sensitivity: 0.9591, specificity: 0.8737, auc: 0.97, f1: 0.9311}}
  lasso_lightgbm: {published: {accuracy: 0.9214, sensitivity: 0.9314, specificity: 0.9089, auc: 0.98, f1: 0.9294}}
  lasso_extra_trees: {published: {accuracy: 0.9214, sensitivity: 0.966, specificity: 0.8657, auc: 0.97, f1: 0.9318}}
  lasso_knn_bands: &lasso_knn {published: {accuracy: 0.9442, sensitivity: 0.9272, specificity: 0.9654, auc: 0.98, f1: 0.9486}}
  lasso_catboost: {published: {accuracy: 0.9513, sensitivity: 0.9623, specificity: 0.9375, auc: 0.99, f1: 0.9564}}
  lasso_mlp_bands: {published: {accuracy: 0.9291, sensitivity: 0.9436, specificity: 0.9109, auc: 0.98, f1: 0.9367}}
  lasso_cnn_lstm: {published: {accuracy: 0.9299, sensitivity: 0.95, specificity: 0.9049, auc: 0.98, f1: 0.9378}}
  lasso_lstm_transformer: {published: {accuracy: 0.9332, sensitivity: 0.9518, specificity: 0.9149, auc: 0.95, f1: 0.9338}}
  lasso_cnn: {published: {accuracy: 0.9775, sensitivity: 0.9846, specificity: 0.9688, auc: 1, f1: 0.9799}}
  rfe_pca_knn_smote: *rfe_pca_knn
  lasso_knn_smote: *lasso_knn
