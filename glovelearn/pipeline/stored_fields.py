"""The names in a model file: for each part of `names.py`, its settings and what it learns (ending in `_`).

Nothing is ever removed or respelt here; `migrations.py` says what to do instead. If a class and this table
disagree, tests/pipeline/test_stored_fields.py says which line to add.
"""

SET_BY_SCIKIT_LEARN = {"n_features_in_", "feature_names_in_"}
_MODEL = "channels_ classes_ temperature_ usual_other_ usual_top_"

FIRST_RELEASE = {
    "calibrate": "file random_state simulation channels_ columns_ matrices_ offsets_ output_channels_",
    "fuse": (
        "beta gated keep_raw layout magnetometer method rest_deg_s tau_acc tau_mag channels_ columns_"
        " field_doubt_ kept_columns_ layout_ output_channels_ rate_hz_ sensors_"
    ),
    "remove_gravity": (
        "channels_ columns_ euler_columns_ output_channels_ owners_ quaternion_columns_ sensors_"
        " world_columns_"
    ),
    "world_frame": (
        "channels_ columns_ euler_columns_ output_channels_ owners_ quaternion_columns_ sensors_"
    ),
    "normalize_heading": (
        "forward reference channels_ columns_ euler_columns_ quaternion_columns_ reference_ sensors_"
    ),
    "mirror": "layout sources channels_ euler_columns_ half_turns_ quaternion_columns_ signs_",
    "select": "channels exclude channels_ columns_ output_channels_",
    "fill_gaps": "max_gap channels_ quaternion_columns_ wrapping_columns_",
    "resample": "antialias length max_gap rate_hz channels_ quaternion_columns_ wrapping_columns_",
    "median_filter": "channels width channels_ columns_",
    "butterworth": (
        "channels highpass_hz lowpass_hz order channels_ columns_ quaternion_columns_ wrapping_columns_"
    ),
    "notch": "channels hz quality channels_ columns_",
    "emg_envelope": "channels envelope_hz highpass_hz lowpass_hz channels_ columns_",
    "quaternion_continuity": "channels_ quaternion_columns_ wrapping_columns_",
    "standardize": "per_take channels_ offset_ output_channels_ scale_",
    "minmax": "per_take channels_ offset_ output_channels_ scale_",
    "subtract_start": "channels channels_ columns_ output_channels_",
    "euler_angles": ("channels_ euler_columns_ other_columns_ output_channels_ quaternion_columns_ sensors_"),
    "relative_orientation": (
        "reference channels_ euler_columns_ other_columns_ output_channels_ quaternion_columns_"
        " reference_ sensors_"
    ),
    "joint_angles": (
        "layout method channels_ euler_columns_ joints_ left_ other_columns_ output_channels_"
        " quaternion_columns_ sensors_"
    ),
    "posture": "channels_ euler_columns_ quaternion_columns_ wrapping_columns_",
    "tremor": "channels_ columns_ output_channels_",
    "statistics": "channels names channels_ columns_ names_",
    "emg_features": "channels names threshold channels_ columns_ names_ other_columns_",
    "pca": (
        "n_components channels_ components_ explained_variance_ explained_variance_ratio_ mean_"
        " output_channels_"
    ),
    "eigenvectors": "n_components channels_",
    "dtw_features": "per_class random_state window channels_ references_",
    "elm": f"{_MODEL} C activation n_hidden random_state C_ hidden_biases_ hidden_weights_ weights_",
    "kernel_elm": (
        f"{_MODEL} C coef0 degree gamma kernel landmarks solve window C_ gamma_ intercepts_"
        " reference_folds_ reference_guesses_ reference_labels_ reference_lengths_ references_ weights_"
    ),
    "svm": (
        f"{_MODEL} C coef0 degree gamma kernel solve window C_ gamma_ intercepts_ reference_folds_"
        " reference_guesses_ reference_labels_ reference_lengths_ references_ weights_"
    ),
    "kmeans": (
        f"{_MODEL} metric n_clusters n_init random_state window reference_labels_ reference_lengths_"
        " references_ scale_"
    ),
    "knn": f"{_MODEL} metric n_neighbors window reference_labels_ reference_lengths_ references_ scale_",
    "lda": f"{_MODEL} shrinkage intercepts_ weights_",
    "forest": (
        f"{_MODEL} max_depth n_estimators random_state children_ features_ roots_ share_rows_ shares_"
        " thresholds_"
    ),
    "auto": (
        f"{_MODEL} C gamma landmarks random_state views C_ filters_ gamma_ gammas_ length_ metrics_"
        " offset_ reference_folds_ reference_guesses_ reference_labels_ references_ scale_ shares_"
        " weights_"
    ),
    "recogniser": (
        "background keep kind model name normalize_wearers reading segmentation steps windows anchors_"
        " channels_ classes_ examples_ model_ rate_hz_ rejection_ segmenter_ simulated_ steps_"
        " usual_frames_"
    ),
    "segmenter": (
        "kind options frames_ lag_ lead_ longest_ rate_hz_ shortest_ spotter_ thresholds_ trail_ watch_"
        " window_"
    ),
    "spotter": "random_state columns_ mean_ network_ quiet_ scale_",
    "rejection": (
        "keep centre_ least_spread_ most_distance_ most_step_ profiles_ score_thresholds_ threshold_"
        " thresholds_ usual_other_ usual_top_"
    ),
    "profiles": "centres_ floors_ usual_ whitening_",
    "wearer_normalization": "channels_ gain_ shift_ tuned_ usual_mean_ usual_spread_",
    "anchors": "centre_ frames_ labels_ vectors_ weights_",
    "adapted": f"{_MODEL} anchors model references_ take_labels_ take_scores_ take_vectors_ weights_",
}

# New parts, and new fields of the parts above. Earlier files lack the latter, so each needs a default.
ADDED = {
    **dict.fromkeys(("kernel_elm", "svm", "kmeans", "lda", "forest"), "class_weight"),
    "elm": "class_weight signs seed_",
    "anchors": "emg_columns_ emg_zeros_",
    "adapted": "model_share_",
    "rejection": "allowances_ hold_threshold_",
    "tremor": "correlations pairs_",
    "auto": "class_weight antialias_ refit_samples_ warped_frames_",
    "flatten": "channels_ frames_",
    "recogniser": "decoding label_separator random_state decoder_",
    "decoder": (
        "centre_wearers held options random_state background_handicap_ classes_ context_ features_"
        " frames_per_tick_ network_ rehearsal_ vocabulary_"
    ),
    "frame_features": (
        "centre_ components_ despike_ emg_columns_ emg_floor_ emg_start_ euler_columns_ fallback_"
        " follow_step_ gain_ joints_ plain_columns_ quaternion_columns_ rate_hz_ sensor_order_"
        " vector_sensors_ vectors_"
    ),
    "decoder_network": (
        "hidden centre_ gain_ hidden_bias_ hidden_weights_ most_energy_ output_bias_ output_weights_"
    ),
    "relative_joints": "channels_ joints_ other_columns_ output_channels_",
    "outside_model": f"{_MODEL} estimator estimator_",
    "outside_step": "estimator channels_ estimator_ output_channels_",
}


def fields_of(part: str, *, added: bool = True) -> set[str]:
    """All names that a file may hold for `part`; without `added`, those of the first release."""
    tables = (FIRST_RELEASE, ADDED) if added else (FIRST_RELEASE,)
    return SET_BY_SCIKIT_LEARN.union(*(table.get(part, "").split() for table in tables))
