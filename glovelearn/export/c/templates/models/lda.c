{{ table("weights", model.weights_.T) }}
{{ table("intercepts", model.intercepts_) }}

/* Log posteriors. */
static void score(float *scores)
{
    float top = -FLT_MAX, sum = 0;
    for (int k = 0; k < SCORES; k++) {
        scores[k] = intercepts[k];
        for (int c = 0; c < FRAMES * WIDTH; c++) scores[k] += input[c] * weights[k * FRAMES * WIDTH + c];
        if (scores[k] > top) top = scores[k];
    }
    for (int k = 0; k < SCORES; k++) sum += expf(scores[k] - top);
    for (int k = 0; k < SCORES; k++) scores[k] = scores[k] - top - logf(sum);
}
