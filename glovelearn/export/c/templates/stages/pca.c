{{ table(me ~ "_mean", mean) }}
{{ table(me ~ "_components", components) }}

static void {{ me }}(int frame, float *out)
{
    float in[{{ width_in }}];
    {{ source }}(frame, in);
    for (int k = 0; k < {{ width }}; k++) {
        const float *axis = {{ me }}_components + k * {{ width_in }};
        out[k] = 0;
        for (int c = 0; c < {{ width_in }}; c++) out[k] += (in[c] - {{ me }}_mean[c]) * axis[c];
    }
}
