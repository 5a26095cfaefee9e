#define TREES {{ model.roots_ | length }}

/* The nodes of all trees end to end. A leaf has the feature -1, and a row of class shares. */
{{ table("roots", model.roots_) }}
{{ table("features", model.features_) }}
{{ table("thresholds", thresholds) }}
{{ table("children", model.children_) }}
{{ table("share_rows", model.share_rows_) }}
{{ table("shares", model.shares_) }}

static void score(float *scores)
{
    for (int k = 0; k < SCORES; k++) scores[k] = 0;
    for (int tree = 0; tree < TREES; tree++) {
        int32_t node = roots[tree];
        while (features[node] >= 0) node = children[2 * node + (input[features[node]] > thresholds[node])];
        for (int k = 0; k < SCORES; k++) scores[k] += shares[share_rows[node] * SCORES + k];
    }
    for (int k = 0; k < SCORES; k++) scores[k] /= TREES;
}
