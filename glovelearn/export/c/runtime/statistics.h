/* Statistics of each channel of a take. Each writes `source->width` values, and none copies the take. */
#ifndef GL_STATISTICS_H
#define GL_STATISTICS_H

#include "stage.h"

typedef void gl_statistic(gl_stage *source, float *out);

GL_API gl_statistic gl_mean_of;
GL_API gl_statistic gl_std_of;
GL_API gl_statistic gl_rms_of;
GL_API gl_statistic gl_skewness_of;
GL_API gl_statistic gl_kurtosis_of;
GL_API gl_statistic gl_min_of;
GL_API gl_statistic gl_max_of;
GL_API gl_statistic gl_range_of;
GL_API gl_statistic gl_median_of;
GL_API gl_statistic gl_iqr_of;
GL_API gl_statistic gl_change_of; /* from the first frame to the last */
GL_API gl_statistic gl_travel_of; /* the sum of the absolute changes */
GL_API gl_statistic gl_mav_of;    /* the mean absolute value */

#endif
