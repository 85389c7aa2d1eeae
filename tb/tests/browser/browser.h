/* Headless Chromium, driven through its DevTools pipe. A test gets one browser, with one tab.
 * Anything on the console, and any request but for the page itself, fails the test. */
#pragma once

#include "support/support.h"

/* The browser adds nothing to a sanitized run but time. */
#ifdef __SANITIZE_ADDRESS__
#define BROWSER_SUITE(name) TestSuite(name, .disabled = true)
#else
#define BROWSER_SUITE(name) TestSuite(name, .timeout = 300)
#endif

enum { LAPTOP = 1280, PHONE = 360 };

/* A file in the scratch folder. */
void open_page(const char *name, int width);
/* Runs mmusim with --html, and opens the result on a laptop. */
void open_report(const char *arguments);
/* Keys by their DOM names, with spaces between: "ArrowRight Shift+ArrowLeft f". */
void press(const char *keys);

/* The value of an expression, as a string. It may use `all(selector)`, which gives an array. */
const char *evaluate(const char *expression);
/* What the matching elements show, with "|" between them and single spaces within. */
const char *shown(const char *selector);
#define expect_shown(selector, text)                                                               \
    do {                                                                                           \
        const char *found_ = shown(selector);                                                      \
        cr_expect_str_eq(found_, text, "%s shows \"%s\", not \"%s\"", selector, found_, text);     \
    } while (0)
/* "x=y x=y" for a line of the chart with that title. */
const char *plotted(const char *title, int line);

/* From now on, those are gathered here instead of failing the test. */
const json_t *gather_complaints(void);
