# Maheshwari et al. (2025). The readings and results are in docs/maheshwari2025.md.

preprocessing:
  raw_16s: {segment_seconds: 16}

feature_sets:
  emd: {families: {emd: {entropy: squares}}}
  dwt: {families: {dwt: {entropy: squares}}}
  slbp: {families: {slbp: {}}}

# `squares` is the entropy that gives the paper's tables 1 and 2; `histogram` is its equation 1.
selectors:
  end1: &end1 {channel_ranking: {by: end, measure: squares, channels: 1}, chi_square: {}}
  end2: &end2 {channel_ranking: {by: end, measure: squares, channels: 2}, chi_square: {}}
  end3: &end3 {channel_ranking: {by: end, measure: squares, channels: 3}, chi_square: {}}
  end5: &end5 {channel_ranking: {by: end, measure: squares, channels: 5}, chi_square: {}}
  end10: &end10 {channel_ranking: {by: end, measure: squares, channels: 10}, chi_square: {}}
  end19: &end19 {channel_ranking: {by: end, measure: squares, channels: 19}, chi_square: {}}
  entropy1: &entropy1 {channel_ranking: {by: entropy, measure: squares, channels: 1}, chi_square: {}}
  entropy2: &entropy2 {channel_ranking: {by: entropy, measure: squares, channels: 2}, chi_square: {}}
  entropy3: &entropy3 {channel_ranking: {by: entropy, measure: squares, channels: 3}, chi_square: {}}
  entropy5: &entropy5 {channel_ranking: {by: entropy, measure: squares, channels: 5}, chi_square: {}}
  entropy10: &entropy10 {channel_ranking: {by: entropy, measure: squares, channels: 10}, chi_square: {}}
  end_auto: {channel_ranking: {measure: squares, channels: auto, z_score: false}, chi_square: {}}
  end_histogram: {channel_ranking: {measure: histogram}, chi_square: {}}
  # The paper's k-NN reads unscaled features. Only the SVM gets z-scores.
  end1_scaled: {<<: *end1, scale: {}}
  end2_scaled: {<<: *end2, scale: {}}
  end3_scaled: {<<: *end3, scale: {}}
  end5_scaled: {<<: *end5, scale: {}}
  end10_scaled: {<<: *end10, scale: {}}
  end19_scaled: {<<: *end19, scale: {}}
  entropy1_scaled: {<<: *entropy1, scale: {}}
  entropy2_scaled: {<<: *entropy2, scale: {}}
  entropy3_scaled: {<<: *entropy3, scale: {}}
  entropy5_scaled: {<<: *entropy5, scale: {}}
  entropy10_scaled: {<<: *entropy10, scale: {}}

classifiers:
  knn_1: {kind: knn, settings: {n_neighbors: 1}}
  default_svm: {kind: svm}
  # LogitBoost with 100 trees of at most 10 splits and no shrinkage, which is MATLAB's default.
  boosted_trees:
    kind: lightgbm
    settings: {n_estimators: 100, num_leaves: 11, learning_rate: 1, min_child_samples: 1,
               reg_lambda: 0.25}  # one row then steps by at most 4; unbounded, fits can diverge

protocols:
  maheshwari:
    split: row_folds
    leak: Segments of one subject are on both sides of the split.
  # The paper says 70:30. Its test sets have the sizes of a quarter of the children.
  maheshwari_first: {split: first_subjects, test_fraction: 0.25}
  maheshwari_random: {split: random_subjects, test_fraction: 0.25, repeats: 10}

experiments:
  end_slbp_knn: &end_slbp_knn
    description: "Maheshwari 2025: three channels by entropy difference, SLBP, 1-NN"
    preprocessing: raw_16s
    features: slbp
    selector: end3
    classifier: knn_1
    protocols: &published
      published: maheshwari
      published_first70: maheshwari_first
      published_random70: maheshwari_random
  end_auto_slbp_knn:
    <<: *end_slbp_knn
    description: "Maheshwari 2025, with the number of channels chosen inside each fold"
    selector: end_auto
    protocols: {unseen_subjects: unseen_10_folds, published: maheshwari}
  end_histogram_slbp_knn:
    <<: *end_slbp_knn
    description: "Maheshwari 2025, ranked by the entropy of each channel's histogram"
    selector: end_histogram
    protocols: {unseen_subjects: unseen_10_folds, published: maheshwari}

studies:
  maheshwari2025:
    description: Channels ranked by entropy or its difference; EMD, DWT and SLBP; three classifiers
    experiments: [end_slbp_knn, end_auto_slbp_knn, end_histogram_slbp_knn]
    grids:
      three_channels: &three
        name: "{selector}_{features}_{classifier}"
        preprocessing: raw_16s
        features: [emd, dwt, slbp]
        selector: {end: end3, entropy: entropy3}
        classifier: {boosted: boosted_trees, knn: knn_1}
        protocols: {<<: *published, unseen_subjects: unseen_10_folds}
      three_channels_svm:
        <<: *three
        selector: {end: end3_scaled, entropy: entropy3_scaled}
        classifier: &svm {svm: default_svm}
      fewer_channels: &fewer
        <<: *three
        selector: [end1, end2, entropy1, entropy2]
        supporting: true
      fewer_channels_svm:
        <<: *fewer
        selector: {end1: end1_scaled, end2: end2_scaled,
                   entropy1: entropy1_scaled, entropy2: entropy2_scaled}
        classifier: *svm
      # The rest of figures 3 to 5. With all 19 channels the ranking makes no difference.
      more_channels: &more
        <<: *fewer
        selector: [end5, end10, end19, entropy5, entropy10]
        protocols: {unseen_subjects: unseen_10_folds, published_first70: maheshwari_first}
      more_channels_svm:
        <<: *more
        selector: {end5: end5_scaled, end10: end10_scaled, end19: end19_scaled,
                   entropy5: entropy5_scaled, entropy10: entropy10_scaled}
        classifier: *svm

# Tables 6 to 12 of the paper. Its sensitivity is the recall of controls, and so our specificity.
paper_figures:
  end1_emd_boosted:
    published: {accuracy: 0.8132, sensitivity: 0.8602, specificity: 0.7536}
    published_first70: {accuracy: 0.8073, sensitivity: 0.8187, specificity: 0.7894}
    published_random70: {accuracy: 0.7923, sensitivity: 0.743, specificity: 0.8534}
  end2_emd_boosted:
    published: {accuracy: 0.9035, sensitivity: 0.9373, specificity: 0.8606}
    published_first70: {accuracy: 0.8361, sensitivity: 0.8255, specificity: 0.8526}
    published_random70: {accuracy: 0.8538, sensitivity: 0.8194, specificity: 0.8965}
  end_emd_boosted:
    published: {accuracy: 0.9387, sensitivity: 0.9533, specificity: 0.9201}
    published_first70: {accuracy: 0.8361, sensitivity: 0.8255, specificity: 0.8526}
    published_random70: {accuracy: 0.8524, sensitivity: 0.8947, specificity: 0.8018}
  end1_emd_knn:
    published: {accuracy: 0.7358, sensitivity: 0.7671, specificity: 0.6965}
    published_first70: {accuracy: 0.7664, sensitivity: 0.7315, specificity: 0.821}
    published_random70: {accuracy: 0.7576, sensitivity: 0.7222, specificity: 0.8017}
  end2_emd_knn:
    published: {accuracy: 0.8533, sensitivity: 0.8959, specificity: 0.7992}
    published_first70: {accuracy: 0.7664, sensitivity: 0.7315, specificity: 0.821}
    published_random70: {accuracy: 0.8114, sensitivity: 0.8496, specificity: 0.7657}
  end_emd_knn:
    published: {accuracy: 0.9136, sensitivity: 0.9353, specificity: 0.8858}
    published_first70: {accuracy: 0.7664, sensitivity: 0.7315, specificity: 0.821}
    published_random70: {accuracy: 0.8307, sensitivity: 0.8541, specificity: 0.8017}
  end1_emd_svm:
    published: {accuracy: 0.787, sensitivity: 0.8099, specificity: 0.7579}
    published_first70: {accuracy: 0.7827, sensitivity: 0.7046, specificity: 0.9052}
    published_random70: {accuracy: 0.8153, sensitivity: 0.7638, specificity: 0.8793}
  end2_emd_svm:
    published: {accuracy: 0.8625, sensitivity: 0.8602, specificity: 0.8652}
    published_first70: {accuracy: 0.8155, sensitivity: 0.7382, specificity: 0.9368}
    published_random70: {accuracy: 0.8392, sensitivity: 0.8671, specificity: 0.8035}
  end_emd_svm:
    published: {accuracy: 0.8805, sensitivity: 0.8675, specificity: 0.897}
    published_first70: {accuracy: 0.8155, sensitivity: 0.7449, specificity: 0.9263}
    published_random70: {accuracy: 0.863, sensitivity: 0.7847, specificity: 0.9523}
  end1_dwt_boosted:
    published: {accuracy: 0.8926, sensitivity: 0.9175, specificity: 0.8608}
    published_first70: {accuracy: 0.795, sensitivity: 0.8456, specificity: 0.7157}
    published_random70: {accuracy: 0.8208, sensitivity: 0.8095, specificity: 0.8333}
  end2_dwt_boosted:
    published: {accuracy: 0.9668, sensitivity: 0.9784, specificity: 0.9519}
    published_first70: {accuracy: 0.8811, sensitivity: 0.906, specificity: 0.8421}
    published_random70: {accuracy: 0.9215, sensitivity: 0.979, specificity: 0.8482}
  end_dwt_boosted:
    published: {accuracy: 0.9768, sensitivity: 0.9838, specificity: 0.9681}
    published_first70: {accuracy: 0.8729, sensitivity: 0.8657, specificity: 0.8842}
    published_random70: {accuracy: 0.9568, sensitivity: 0.993, specificity: 0.9107}
  end1_dwt_knn:
    published: {accuracy: 0.8484, sensitivity: 0.8798, specificity: 0.808}
    published_first70: {accuracy: 0.75, sensitivity: 0.6778, specificity: 0.8631}
    published_random70: {accuracy: 0.7692, sensitivity: 0.743, specificity: 0.8017}
  end2_dwt_knn:
    published: {accuracy: 0.9377, sensitivity: 0.9499, specificity: 0.9223}
    published_first70: {accuracy: 0.8483, sensitivity: 0.8724, specificity: 0.8105}
    published_random70: {accuracy: 0.8688, sensitivity: 0.9172, specificity: 0.8108}
  end_dwt_knn:
    published: {accuracy: 0.9668, sensitivity: 0.9712, specificity: 0.9612}
    published_first70: {accuracy: 0.836, sensitivity: 0.8523, specificity: 0.8105}
    published_random70: {accuracy: 0.8688, sensitivity: 0.9172, specificity: 0.8108}
  end1_dwt_svm:
    published: {accuracy: 0.8594, sensitivity: 0.8583, specificity: 0.8603}
    published_first70: {accuracy: 0.8524, sensitivity: 0.8523, specificity: 0.8526}
    published_random70: {accuracy: 0.8584, sensitivity: 0.8807, specificity: 0.8363}
  end2_dwt_svm:
    published: {accuracy: 0.9207, sensitivity: 0.9249, specificity: 0.9155}
    published_first70: {accuracy: 0.8852, sensitivity: 0.8255, specificity: 0.9789}
    published_random70: {accuracy: 0.8709, sensitivity: 0.8148, specificity: 0.938}
  end_dwt_svm:
    published: {accuracy: 0.9216, sensitivity: 0.9193, specificity: 0.9243}
    published_first70: {accuracy: 0.8852, sensitivity: 0.8523, specificity: 0.9368}
    published_random70: {accuracy: 0.8705, sensitivity: 0.7847, specificity: 0.9761}
  end1_slbp_boosted:
    published: {accuracy: 0.8544, sensitivity: 0.8799, specificity: 0.8219}
    published_first70: {accuracy: 0.7909, sensitivity: 0.8657, specificity: 0.6736}
    published_random70: {accuracy: 0.8127, sensitivity: 0.899, specificity: 0.7272}
  end2_slbp_boosted:
    published: {accuracy: 0.9487, sensitivity: 0.964, specificity: 0.9292}
    published_first70: {accuracy: 0.8524, sensitivity: 0.8724, specificity: 0.821}
    published_random70: {accuracy: 0.856, sensitivity: 0.8441, specificity: 0.8737}
  end_slbp_boosted:
    published: {accuracy: 0.9648, sensitivity: 0.9695, specificity: 0.9588}
    published_first70: {accuracy: 0.8483, sensitivity: 0.9194, specificity: 0.7368}
    published_random70: {accuracy: 0.8765, sensitivity: 0.9338, specificity: 0.7979}
  end1_slbp_knn:
    published: {accuracy: 0.8443, sensitivity: 0.8925, specificity: 0.7834}
    published_first70: {accuracy: 0.7336, sensitivity: 0.7583, specificity: 0.6947}
    published_random70: {accuracy: 0.7873, sensitivity: 0.8467, specificity: 0.7113}
  end2_slbp_knn:
    published: {accuracy: 0.9789, sensitivity: 0.9892, specificity: 0.9658}
    published_first70: {accuracy: 0.8442, sensitivity: 0.8523, specificity: 0.8315}
    published_random70: {accuracy: 0.8875, sensitivity: 0.9444, specificity: 0.8245}
  end_slbp_knn:
    published: {accuracy: 0.9929, sensitivity: 0.9892, specificity: 0.9909}
    published_first70: {accuracy: 0.7909, sensitivity: 0.7919, specificity: 0.7894}
    published_random70: {accuracy: 0.9039, sensitivity: 0.8984, specificity: 0.9108}
  end1_slbp_svm:
    published: {accuracy: 0.8644, sensitivity: 0.8961, specificity: 0.8239}
    published_first70: {accuracy: 0.7991, sensitivity: 0.8456, specificity: 0.7263}
    published_random70: {accuracy: 0.8326, sensitivity: 0.8571, specificity: 0.7961}
  end2_slbp_svm:
    published: {accuracy: 0.9638, sensitivity: 0.9803, specificity: 0.943}
    published_first70: {accuracy: 0.8565, sensitivity: 0.8926, specificity: 0.8}
    published_random70: {accuracy: 0.8916, sensitivity: 0.9206, specificity: 0.8596}
  end_slbp_svm:
    published: {accuracy: 0.9779, sensitivity: 0.9802, specificity: 0.9748}
    published_first70: {accuracy: 0.8565, sensitivity: 0.8791, specificity: 0.821}
    published_random70: {accuracy: 0.9105, sensitivity: 0.9411, specificity: 0.8727}
  entropy1_emd_boosted:
    published: {accuracy: 0.7792, sensitivity: 0.8494, specificity: 0.6896}
    published_first70: {accuracy: 0.6598, sensitivity: 0.6912, specificity: 0.6105}
    published_random70: {accuracy: 0.7593, sensitivity: 0.8115, specificity: 0.6893}
  entropy2_emd_boosted:
    published: {accuracy: 0.8474, sensitivity: 0.8887, specificity: 0.7944}
    published_first70: {accuracy: 0.7295, sensitivity: 0.8187, specificity: 0.5894}
    published_random70: {accuracy: 0.8442, sensitivity: 0.8345, specificity: 0.8558}
  entropy_emd_boosted:
    published: {accuracy: 0.9035, sensitivity: 0.9353, specificity: 0.863}
    published_first70: {accuracy: 0.7295, sensitivity: 0.8187, specificity: 0.5894}
    published_random70: {accuracy: 0.8524, sensitivity: 0.8721, specificity: 0.8288}
  entropy1_emd_knn:
    published: {accuracy: 0.7379, sensitivity: 0.7615, specificity: 0.7079}
    published_first70: {accuracy: 0.6639, sensitivity: 0.6912, specificity: 0.621}
    published_random70: {accuracy: 0.6739, sensitivity: 0.7371, specificity: 0.5916}
  entropy2_emd_knn:
    published: {accuracy: 0.8013, sensitivity: 0.8423, specificity: 0.7491}
    published_first70: {accuracy: 0.6598, sensitivity: 0.6711, specificity: 0.6421}
    published_random70: {accuracy: 0.7407, sensitivity: 0.8125, specificity: 0.6587}
  entropy_emd_knn:
    published: {accuracy: 0.8704, sensitivity: 0.8853, specificity: 0.8515}
    published_first70: {accuracy: 0.6721, sensitivity: 0.7516, specificity: 0.5473}
    published_random70: {accuracy: 0.75, sensitivity: 0.7628, specificity: 0.7333}
  entropy1_emd_svm:
    published: {accuracy: 0.7721, sensitivity: 0.7868, specificity: 0.7533}
    published_first70: {accuracy: 0.7131, sensitivity: 0.6577, specificity: 0.8}
    published_random70: {accuracy: 0.75, sensitivity: 0.8646, specificity: 0.6126}
  entropy2_emd_svm:
    published: {accuracy: 0.808, sensitivity: 0.8314, specificity: 0.7782}
    published_first70: {accuracy: 0.7213, sensitivity: 0.6714, specificity: 0.8}
    published_random70: {accuracy: 0.8555, sensitivity: 0.7847, specificity: 0.9365}
  entropy_emd_svm:
    published: {accuracy: 0.8313, sensitivity: 0.8261, specificity: 0.8378}
    published_first70: {accuracy: 0.7172, sensitivity: 0.7046, specificity: 0.7368}
    published_random70: {accuracy: 0.8481, sensitivity: 0.7569, specificity: 0.9523}
  entropy1_dwt_boosted:
    published: {accuracy: 0.8946, sensitivity: 0.9408, specificity: 0.8258}
    published_first70: {accuracy: 0.6967, sensitivity: 0.8657, specificity: 0.4315}
    published_random70: {accuracy: 0.795, sensitivity: 0.8721, specificity: 0.7027}
  entropy2_dwt_boosted:
    published: {accuracy: 0.9316, sensitivity: 0.964, specificity: 0.8903}
    published_first70: {accuracy: 0.6721, sensitivity: 0.7986, specificity: 0.4736}
    published_random70: {accuracy: 0.8524, sensitivity: 0.8195, specificity: 0.8918}
  entropy_dwt_boosted:
    published: {accuracy: 0.9558, sensitivity: 0.9767, specificity: 0.9293}
    published_first70: {accuracy: 0.6475, sensitivity: 0.7583, specificity: 0.4736}
    published_random70: {accuracy: 0.8975, sensitivity: 0.9323, specificity: 0.8558}
  entropy1_dwt_knn:
    published: {accuracy: 0.8363, sensitivity: 0.8547, specificity: 0.8128}
    published_first70: {accuracy: 0.6598, sensitivity: 0.7248, specificity: 0.5578}
    published_random70: {accuracy: 0.7541, sensitivity: 0.738, specificity: 0.7719}
  entropy2_dwt_knn:
    published: {accuracy: 0.9347, sensitivity: 0.9427, specificity: 0.9246}
    published_first70: {accuracy: 0.6229, sensitivity: 0.6571, specificity: 0.5684}
    published_random70: {accuracy: 0.7717, sensitivity: 0.7692, specificity: 0.775}
  entropy_dwt_knn:
    published: {accuracy: 0.9608, sensitivity: 0.9658, specificity: 0.9544}
    published_first70: {accuracy: 0.6229, sensitivity: 0.6979, specificity: 0.5052}
    published_random70: {accuracy: 0.8111, sensitivity: 0.8125, specificity: 0.8095}
  entropy1_dwt_svm:
    published: {accuracy: 0.8332, sensitivity: 0.835, specificity: 0.8312}
    published_first70: {accuracy: 0.7786, sensitivity: 0.7449, specificity: 0.8315}
    published_random70: {accuracy: 0.796, sensitivity: 0.8461, specificity: 0.7321}
  entropy2_dwt_svm:
    published: {accuracy: 0.9056, sensitivity: 0.8943, specificity: 0.9202}
    published_first70: {accuracy: 0.7172, sensitivity: 0.6241, specificity: 0.8631}
    published_random70: {accuracy: 0.9037, sensitivity: 0.8263, specificity: 0.992}
  entropy_dwt_svm:
    published: {accuracy: 0.9025, sensitivity: 0.8924, specificity: 0.9178}
    published_first70: {accuracy: 0.7213, sensitivity: 0.7046, specificity: 0.7473}
    published_random70: {accuracy: 0.874, sensitivity: 0.7847, specificity: 0.9761}
  entropy1_slbp_boosted:
    published: {accuracy: 0.8152, sensitivity: 0.8655, specificity: 0.751}
    published_first70: {accuracy: 0.7295, sensitivity: 0.7785, specificity: 0.6526}
    published_random70: {accuracy: 0.7966, sensitivity: 0.855, specificity: 0.7184}
  entropy2_slbp_boosted:
    published: {accuracy: 0.8745, sensitivity: 0.905, specificity: 0.8355}
    published_first70: {accuracy: 0.6639, sensitivity: 0.7181, specificity: 0.5789}
    published_random70: {accuracy: 0.8185, sensitivity: 0.8449, specificity: 0.7899}
  entropy_slbp_boosted:
    published: {accuracy: 0.9167, sensitivity: 0.939, specificity: 0.8883}
    published_first70: {accuracy: 0.6352, sensitivity: 0.6711, specificity: 0.5789}
    published_random70: {accuracy: 0.8508, sensitivity: 0.9302, specificity: 0.7647}
  entropy1_slbp_knn:
    published: {accuracy: 0.8354, sensitivity: 0.8549, specificity: 0.8105}
    published_first70: {accuracy: 0.709, sensitivity: 0.7114, specificity: 0.7052}
    published_random70: {accuracy: 0.7717, sensitivity: 0.8478, specificity: 0.6699}
  entropy2_slbp_knn:
    published: {accuracy: 0.9538, sensitivity: 0.9624, specificity: 0.943}
    published_first70: {accuracy: 0.586, sensitivity: 0.5838, specificity: 0.5894}
    published_random70: {accuracy: 0.8219, sensitivity: 0.7798, specificity: 0.8636}
  entropy_slbp_knn:
    published: {accuracy: 0.9919, sensitivity: 0.9964, specificity: 0.9886}
    published_first70: {accuracy: 0.5819, sensitivity: 0.5234, specificity: 0.6736}
    published_random70: {accuracy: 0.8478, sensitivity: 0.891, specificity: 0.7916}
  entropy1_slbp_svm:
    published: {accuracy: 0.8554, sensitivity: 0.8781, specificity: 0.8264}
    published_first70: {accuracy: 0.7827, sensitivity: 0.8187, specificity: 0.7263}
    published_random70: {accuracy: 0.8423, sensitivity: 0.8913, specificity: 0.7766}
  entropy2_slbp_svm:
    published: {accuracy: 0.9206, sensitivity: 0.9479, specificity: 0.8857}
    published_first70: {accuracy: 0.6434, sensitivity: 0.6577, specificity: 0.621}
    published_random70: {accuracy: 0.8447, sensitivity: 0.7889, specificity: 0.9}
  entropy_slbp_svm:
    published: {accuracy: 0.9598, sensitivity: 0.964, specificity: 0.9543}
    published_first70: {accuracy: 0.5901, sensitivity: 0.6711, specificity: 0.4631}
    published_random70: {accuracy: 0.8876, sensitivity: 0.8717, specificity: 0.9083}
