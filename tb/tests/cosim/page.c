#include "support/support.h"

Test(cosim_page, has_the_data_of_the_model_alone) {
    json_t *data[2];
    for (size_t i = 0; i < 2; i++)
        data[i] = json_of(text_of("mmusim run \"$SOURCE/traces/two-processes.trace\" --engine %s "
                                  "--html a.html >/dev/null && "
                                  "grep -A1 '^<script.*id=\"data\"' a.html | tail -1",
                                  i ? "cosim" : "model"));
    cr_expect_gt(number_at(data[1], "result.cosim.compared"), 0);
    json_object_del(json_object_get(data[1], "result"), "cosim");
    cr_expect(json_equal(data[0], data[1]));
}
