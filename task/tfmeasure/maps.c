#include "tfmeasure/maps.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/team.h"
#include "front/console.h"
#include "read/input.h"
#include "result/maps.h"
#include "tfmeasure/report.h"

/* Neighbouring spaxels are read together, so each thread takes a run of them. The results of a few
 * runs for each thread are held, and then given out in order. */
enum { RUN = 32, RUNS_FOR_A_THREAD = 16 };

/* Maps alone hold no intervals, and this many draws give a standard error to 7%. Each spaxel then
 * has its own seed, so that the error of its error is not shared by the whole map. */
enum { DRAWS_FOR_MAPS = 100 };

typedef struct {
    tf_stored_entry entry;
    range_measurement measurement;
    tf_interval covered;
} spaxel_result;

typedef struct {
    const maps_request *request;
    const stored_fits *source;
    stored_fits *own; /* one for each thread */
    size_t first, count;
    spaxel_result *result; /* [count], of the series from index `first` on */
    tf_maps *maps;
    size_t nmeasured, ndoubtful, first_doubtful;
    tf_error first_doubt;
    tf_interval covered;
} mapping;

static tf_status measure_loaded(const maps_request *request, stored_fits *own,
                                tf_stored_series *series, spaxel_result *out, tf_error *err)
{
    range_measurement *m = &out->measurement;
    const tf_status status =
        measurement_make(&request->parameters->settings, own, series, request->range,
                         request->table ? 0 : DRAWS_FOR_MAPS, m, &out->covered, err);

    out->entry = series->entry;
    m->entry = &out->entry;
    return status;
}

static tf_status measure_run(void *context, int member, size_t run, size_t link, tf_error *err)
{
    const mapping *m = context;
    const size_t end = m->first + (m->count < (run + 1) * RUN ? m->count : (run + 1) * RUN);
    stored_fits *own = &m->own[member];
    tf_stored_series series = {0};
    tf_status status = TF_OK;

    (void)link;
    if (!own->stored) {
        status = stored_fits_open(m->request->parameters, param_string(m->request->par, "series"),
                                  m->source->path, own, err);
        own->nthreads = 1;
        own->verbose = false;
        own->warned = member > 0;
    }
    own->next = m->first + run * RUN;
    own->end = end;
    while (stored_fits_next(own, &series, &status, err))
        status =
            measure_loaded(m->request, own, &series, &m->result[own->next - 1 - m->first], err);
    return status;
}

static tf_status put_spaxel(mapping *m, const range_measurement *measurement, tf_error *err)
{
    const tf_stored_entry *entry = measurement->entry;
    const tf_measured *estimate = measurement->result.estimate;
    tf_spaxel spaxel = {0};
    tf_status status = TF_OK;

    if (!tf_spaxel_of(entry->source, &spaxel))
        return tf_error_set(err, TF_EDATA, "%s: maps need the result of a cube; leave out maps",
                            m->source->path);
    if (!m->maps && (status = tf_maps_open(m->source->path, (int)entry->hdu, spaxel.axis, &m->maps,
                                           err)) != TF_OK)
        return status;
    for (tf_quantity q = 0; status == TF_OK && q < TF_QUANTITIES; q++)
        if (tf_measurement_lists(&measurement->result, q))
            status = tf_maps_put(m->maps, tf_quantity_name(q), measurement->unit[q], &spaxel,
                                 &estimate[q], err);
    if (status != TF_OK)
        tf_error_prefix(err, "%s: ", m->source->path);
    return status;
}

static tf_status give_out(mapping *m, const spaxel_result *result, tf_error *err)
{
    tf_interval_include(&m->covered, result->covered.low);
    tf_interval_include(&m->covered, result->covered.high);
    if (!result->measurement.overlaps)
        return TF_OK;
    m->nmeasured++;
    if (measurement_warn(&result->measurement, false) && m->ndoubtful++ == 0) {
        m->first_doubtful = result->entry.number;
        m->first_doubt = result->measurement.result.warnings;
    }

    const tf_status status = put_spaxel(m, &result->measurement, err);
    return status == TF_OK && m->request->table
               ? measurement_add_rows(m->request->table, &result->measurement, true, err)
               : status;
}

static tf_status measure_all(mapping *m, int nthreads, size_t room, tf_error *err)
{
    const size_t total = tf_stored_count(m->source->stored);
    tf_team team = {.size = nthreads,
                    .progress = m->source->verbose ? console_show_progress : NULL,
                    .stage = "maps"};
    tf_status status = TF_OK;

    /* The first run is short, so that a mistake is found at once. */
    for (m->first = m->source->next; status == TF_OK && m->first < total; m->first += m->count) {
        const size_t most = m->first == m->source->next ? 1 : room;

        m->count = total - m->first < most ? total - m->first : most;
        team.from = (double)m->first / (double)total;
        team.to = (double)(m->first + m->count) / (double)total;
        for (size_t i = 0; i < m->count; i++)
            m->result[i] = (spaxel_result){.covered = {INFINITY, -INFINITY}};
        status = tf_team_run(&team, (m->count + RUN - 1) / RUN, 1, measure_run, m, err);
        for (size_t i = 0; status == TF_OK && i < m->count; i++)
            status = give_out(m, &m->result[i], err);
    }
    return status;
}

static void report(const mapping *m)
{
    const char *output = param_string(m->request->par, "output");

    if (m->ndoubtful > 0)
        console_warn("%s: %zu of %zu spaxels have a warning, which is shown without maps; that of "
                     "series=%zu is: %.*s",
                     m->source->path, m->ndoubtful, m->nmeasured, m->first_doubtful,
                     (int)strcspn(m->first_doubt.text, "\n"), m->first_doubt.text);
    if (m->source->verbose && !(m->request->table && table_output_is_terminal(output)))
        console_print("%s: measured %zu of %zu spaxels, and wrote %s", m->source->path,
                      m->nmeasured, tf_stored_count(m->source->stored), m->request->path);
}

tf_status maps_make(const maps_request *request, const stored_fits *source, size_t *nmeasured,
                    tf_interval *covered, tf_error *err)
{
    const int nthreads = tf_input_is_reentrant() ? source->nthreads : 1;
    const size_t total = tf_stored_count(source->stored),
                 most = (size_t)nthreads * RUNS_FOR_A_THREAD * RUN;
    const size_t room = total < most ? total : most;
    mapping m = {.request = request,
                 .source = source,
                 .own = calloc((size_t)nthreads, sizeof *m.own),
                 .result = calloc(room, sizeof *m.result),
                 .covered = *covered};
    tf_status status = m.own && m.result ? measure_all(&m, nthreads, room, err) : tf_no_memory(err);

    if (status == TF_OK && m.maps)
        status =
            tf_maps_write(m.maps, request->path, request->parameters->clobber, request->cards, err);
    if (status == TF_OK && m.maps)
        report(&m);
    for (int i = 0; m.own && i < nthreads; i++)
        stored_fits_close(&m.own[i]);
    *nmeasured = status == TF_OK ? m.nmeasured : 0;
    *covered = m.covered;
    tf_maps_close(m.maps);
    free(m.own);
    free(m.result);
    return status;
}
