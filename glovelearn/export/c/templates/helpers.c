/* What the stages share. An export holds only the functions that it calls: each is one paragraph, and calls
   only those above it. Quaternions are w, x, y, z. */

static void copy(const float *from, int count, float *to)
{
    for (int i = 0; i < count; i++) to[i] = from[i];
}

static float dot4(const float *a, const float *b)
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3];
}

/* All zeros, which gloves send before their filter starts, become the identity. */
static void normalize(float *q)
{
    float norm = sqrtf(dot4(q, q));
    if (norm == 0) q[0] = norm = 1;
    for (int i = 0; i < 4; i++) q[i] /= norm;
}

static void conjugate(float *q)
{
    for (int i = 1; i < 4; i++) q[i] = -q[i];
}

/* The rotation b, then a. */
static void multiply(const float *a, const float *b, float *out)
{
    out[0] = a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3];
    out[1] = a[0] * b[1] + a[1] * b[0] + a[2] * b[3] - a[3] * b[2];
    out[2] = a[0] * b[2] - a[1] * b[3] + a[2] * b[0] + a[3] * b[1];
    out[3] = a[0] * b[3] + a[1] * b[2] - a[2] * b[1] + a[3] * b[0];
}

static void read_quaternion(const float *frame, const int32_t *columns, float *q)
{
    for (int i = 0; i < 4; i++) q[i] = frame[columns[i]];
}

/* The rotation of roll, pitch and yaw. */
static void read_euler(const float *frame, const int32_t *columns, float *q)
{
    float roll = frame[columns[0]] / 2, pitch = frame[columns[1]] / 2, yaw = frame[columns[2]] / 2;
    float cr = cosf(roll), cp = cosf(pitch), cy = cosf(yaw);
    float sr = sinf(roll), sp = sinf(pitch), sy = sinf(yaw);
    q[0] = cr * cp * cy + sr * sp * sy;
    q[1] = sr * cp * cy - cr * sp * sy;
    q[2] = cr * sp * cy + sr * cp * sy;
    q[3] = cr * cp * sy - sr * sp * cy;
}

static float pitch_of(const float *q)
{
    return asinf(fmaxf(-1, fminf(1, 2 * (q[0] * q[2] - q[3] * q[1]))));
}

static void to_euler(const float *q, float *angles)
{
    float w = q[0], x = q[1], y = q[2], z = q[3];
    angles[0] = atan2f(2 * (w * x + y * z), 1 - 2 * (x * x + y * y));
    angles[1] = pitch_of(q);
    angles[2] = atan2f(2 * (w * z + x * y), 1 - 2 * (y * y + z * z));
}

/* Moves a the share `done` of the short way to b. */
static void slerp(float *a, const float *b, float done)
{
    float cosine = dot4(a, b), arc = acosf(fminf(fabsf(cosine), 1));
    float stay = arc > 0 ? sinf((1 - done) * arc) / sinf(arc) : 1 - done;
    float go = arc > 0 ? sinf(done * arc) / sinf(arc) : done;
    for (int i = 0; i < 4; i++) a[i] = stay * a[i] + (cosine < 0 ? -go : go) * b[i];
}

/* The nearest whole number of turns; half a turn counts as none. */
static float whole_turns(float angle)
{
    return fabsf(angle) <= HALF_TURN ? 0 : floorf(angle / (2 * HALF_TURN) + 0.5f);
}

/* The same angle, between -back and a turn more than that. */
static float within_reach(float angle, float back)
{
    return angle - 2 * HALF_TURN * floorf((angle + back) / (2 * HALF_TURN));
}

/* The frame before `time`, and in `share` how far it is on the way to the next. It needs two frames. */
static int frame_before(float (*time_of)(int), int frames, float time, float *share)
{
    int before = 0, after = frames - 1;
    while (after - before > 1) {
        int middle = before + (after - before) / 2;
        if (time_of(middle) <= time) before = middle;
        else after = middle;
    }
    *share = fmaxf(0, fminf(1, (time - time_of(before)) / (time_of(after) - time_of(before))));
    return before;
}

/* The leading eigenvector of the sum of q q', in which signs cancel. Squaring the sum leaves only that. */
static void mean_rotation(stage source, int frames, void (*read)(const float *, const int32_t *, float *),
                          const int32_t *columns, float *q)
{
    float in[WIDEST], sum[4][4] = {{1e-12f}}, square[4][4];
    int largest = 0;
    for (int frame = 0; frame < frames; frame++) {
        source(frame, in);
        read(in, columns, q);
        for (int i = 0; i < 16; i++) sum[i / 4][i % 4] += q[i / 4] * q[i % 4];
    }
    for (int pass = 0; pass < 16; pass++) {
        float trace = sum[0][0] + sum[1][1] + sum[2][2] + sum[3][3];
        for (int i = 0; i < 16; i++) sum[i / 4][i % 4] /= trace;
        for (int i = 0; i < 16; i++) square[i / 4][i % 4] = dot4(sum[i / 4], sum[i % 4]);
        for (int i = 0; i < 4; i++) copy(square[i], 4, sum[i]);
    }
    for (int i = 1; i < 4; i++)
        if (sum[i][i] > sum[largest][largest]) largest = i;
    for (int i = 0; i < 4; i++) q[i] = sum[largest][0] < 0 ? -sum[largest][i] : sum[largest][i];
    normalize(q);
}

/* Summed from the first frame, so that a constant channel has exactly its value as its mean. */
static void mean_of(stage source, int frames, int width, float *out)
{
    float first[WIDEST], in[WIDEST];
    source(0, first);
    for (int c = 0; c < width; c++) out[c] = 0;
    for (int frame = 1; frame < frames; frame++) {
        source(frame, in);
        for (int c = 0; c < width; c++) out[c] += in[c] - first[c];
    }
    for (int c = 0; c < width; c++) out[c] = first[c] + out[c] / (float)frames;
}

static void std_of(stage source, int frames, int width, float *out)
{
    float mean[WIDEST], in[WIDEST];
    mean_of(source, frames, width, mean);
    for (int c = 0; c < width; c++) out[c] = 0;
    for (int frame = 0; frame < frames; frame++) {
        source(frame, in);
        for (int c = 0; c < width; c++) out[c] += (in[c] - mean[c]) * (in[c] - mean[c]);
    }
    for (int c = 0; c < width; c++) out[c] = sqrtf(out[c] / (float)frames);
}

static void rms_of(stage source, int frames, int width, float *out)
{
    float mean[WIDEST];
    mean_of(source, frames, width, mean);
    std_of(source, frames, width, out);
    for (int c = 0; c < width; c++) out[c] = sqrtf(out[c] * out[c] + mean[c] * mean[c]);
}

/* The mean third power of the standard scores, or their fourth less 3; zero for a constant channel. */
static void moment_of(stage source, int frames, int width, int power, float *out)
{
    float mean[WIDEST], spread[WIDEST], in[WIDEST];
    mean_of(source, frames, width, mean);
    std_of(source, frames, width, spread);
    for (int c = 0; c < width; c++) out[c] = 0;
    for (int frame = 0; frame < frames; frame++) {
        source(frame, in);
        for (int c = 0; c < width; c++) {
            if (spread[c] == 0) continue;
            float z = (in[c] - mean[c]) / spread[c];
            out[c] += (power == 3 ? z * z * z : z * z * z * z - 3) / (float)frames;
        }
    }
}

static void skewness_of(stage source, int frames, int width, float *out)
{
    moment_of(source, frames, width, 3, out);
}

static void kurtosis_of(stage source, int frames, int width, float *out)
{
    moment_of(source, frames, width, 4, out);
}

static void extreme_of(stage source, int frames, int width, float sign, float *out)
{
    float in[WIDEST];
    source(0, out);
    for (int frame = 1; frame < frames; frame++) {
        source(frame, in);
        for (int c = 0; c < width; c++)
            if (sign * in[c] > sign * out[c]) out[c] = in[c];
    }
}

static void min_of(stage source, int frames, int width, float *out)
{
    extreme_of(source, frames, width, -1, out);
}

static void max_of(stage source, int frames, int width, float *out)
{
    extreme_of(source, frames, width, 1, out);
}

static void range_of(stage source, int frames, int width, float *out)
{
    float low[WIDEST];
    min_of(source, frames, width, low);
    max_of(source, frames, width, out);
    for (int c = 0; c < width; c++) out[c] -= low[c];
}

/* The float at a place in the order of all floats. */
static float float_at(uint32_t place)
{
    union { uint32_t bits; float value; } number;
    number.bits = place >> 31 ? place & 0x7FFFFFFFu : ~place;
    return number.value;
}

/* Each channel's value at `rank` in sorted order. Finding it bit by bit needs no copy of the take. */
static void ranked(stage source, int frames, int width, int rank, float *out)
{
    uint32_t place[WIDEST] = {0};
    float in[WIDEST];
    for (uint32_t bit = 0x80000000u; bit; bit >>= 1) {
        int smaller[WIDEST] = {0};
        for (int c = 0; c < width; c++) out[c] = float_at(place[c] | bit);
        for (int frame = 0; frame < frames; frame++) {
            source(frame, in);
            for (int c = 0; c < width; c++) smaller[c] += in[c] < out[c];
        }
        for (int c = 0; c < width; c++)
            if (smaller[c] <= rank) place[c] |= bit;
    }
    for (int c = 0; c < width; c++) out[c] = float_at(place[c]);
}

static void quartile_of(stage source, int frames, int width, int quarters, float *out)
{
    float next[WIDEST];
    int rank = (frames - 1) * quarters / 4, rest = (frames - 1) * quarters % 4;
    ranked(source, frames, width, rank, out);
    if (!rest) return;
    ranked(source, frames, width, rank + 1, next);
    for (int c = 0; c < width; c++) out[c] += (next[c] - out[c]) * (float)rest / 4;
}

static void median_of(stage source, int frames, int width, float *out)
{
    quartile_of(source, frames, width, 2, out);
}

static void iqr_of(stage source, int frames, int width, float *out)
{
    float low[WIDEST];
    quartile_of(source, frames, width, 1, low);
    quartile_of(source, frames, width, 3, out);
    for (int c = 0; c < width; c++) out[c] -= low[c];
}

static void change_of(stage source, int frames, int width, float *out)
{
    float first[WIDEST];
    source(0, first);
    source(frames - 1, out);
    for (int c = 0; c < width; c++) out[c] -= first[c];
}

static void travel_of(stage source, int frames, int width, float *out)
{
    float before[WIDEST], in[WIDEST];
    source(0, before);
    for (int c = 0; c < width; c++) out[c] = 0;
    for (int frame = 1; frame < frames; frame++) {
        source(frame, in);
        for (int c = 0; c < width; c++) out[c] += fabsf(in[c] - before[c]);
        copy(in, width, before);
    }
}
