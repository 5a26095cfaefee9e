
static float signal_at(int frame, int c, int of_steps)
{
    return of_steps ? series[frame][c] - series[frame - (frame > 0)][c] : series[frame][c];
}

/* Columns count through values or steps; the whole, halves or quarters; the statistic; the part; the channel. */
static float statistics_feature(int k)
{
    int c = statistics_columns[k] % WIDTH, slot = statistics_columns[k] / WIDTH % 28;
    int of_steps = statistics_columns[k] / WIDTH / 28, parts = slot < 4 ? 1 : slot < 12 ? 2 : 4;
    int statistic = (slot - 4 * (parts - 1)) / parts, frames = LENGTH / parts, first = slot % parts * frames;
    float mean = 0, squares = 0, least = FLT_MAX, most = -FLT_MAX;
    for (int i = 0; i < frames; i++) {
        float value = signal_at(first + i, c, of_steps), off = value - mean;
        mean += off / (float)(i + 1);
        squares += off * (value - mean);
        if (value < least) least = value;
        if (value > most) most = value;
    }
    return statistic == 0 ? mean : statistic == 1 ? sqrtf(squares / (float)frames) : statistic == 2 ? least : most;
}
