
static float {{ view }}_feature(int k)
{
    return series[0][{{ view }}_columns[k]];
}
