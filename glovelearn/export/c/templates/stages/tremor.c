{{ table(me ~ "_columns", columns) }}
static float {{ me }}_shares[{{ columns.size }}];

static void {{ me }}_start(void)
{
    float travel[WIDEST];
    travel_of({{ source }}, {{ frames_in }}, {{ width_in }}, travel);
    for (int k = 0; k < {{ columns.size }}; k += 3) {
        float total = 0;
        for (int i = k; i < k + 3; i++) total += travel[{{ me }}_columns[i]];
        for (int i = k; i < k + 3; i++) {{ me }}_shares[i] = total > 0 ? travel[{{ me }}_columns[i]] / total : 1.0f / 3;
    }
}

static void {{ me }}(int frame, float *out)
{
    {{ source }}(frame, out);
    copy({{ me }}_shares, {{ columns.size }}, out + {{ width_in }});
}
