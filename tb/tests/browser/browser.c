#include "browser/browser.h"

#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum { COMMAND_PIPE = 3, REPLY_PIPE = 4, OUT_OF_THE_WAY = 10, SHIFT = 8 };

static struct {
    pid_t process;
    FILE *commands, *replies;
    int sent;
    const char *session, *url;
    bool loaded;
    json_t *complaints;
} browser;

static void release_json(void *value) {
    json_decref(value);
}

static const char *text_in(const json_t *object, const char *name) {
    const char *text = json_string_value(json_object_get(object, name));
    return text ? text : "";
}

static void hear(const char *method, json_t *details, const char *message) {
    browser.loaded |= strcmp(method, "Page.loadEventFired") == 0;
    const char *url = text_in(json_object_get(details, "request"), "url");
    bool is_request = strcmp(method, "Network.requestWillBeSent") == 0 &&
                      strcmp(url, browser.url) != 0 && strncmp(url, "data:", 5) != 0;
    if (!is_request && strcmp(method, "Runtime.exceptionThrown") != 0 &&
        strcmp(method, "Runtime.consoleAPICalled") != 0 && strcmp(method, "Log.entryAdded") != 0)
        return;
    if (browser.complaints)
        json_array_append_new(browser.complaints, json_string(method));
    else
        cr_expect_fail("%s: %s", browser.url, message);
}

static json_t *receive(void) {
    char *text = NULL;
    size_t size = 0;
    cr_assert_gt(getdelim(&text, &size, '\0', browser.replies), 0, "Chromium has gone:\n%s",
                 contents_of("chromium.log"));
    json_t *message = kept(json_loads(text, 0, NULL), release_json);
    hear(text_in(message, "method"), json_object_get(message, "params"), text);
    free(text);
    return message;
}

/* Takes over the parameters, which may be NULL. */
static json_t *call(const char *method, json_t *parameters) {
    json_t *command = json_pack("{si ss so* ss*}", "id", ++browser.sent, "method", method, "params",
                                parameters, "sessionId", browser.session);
    json_dumpf(kept(command, release_json), browser.commands, 0);
    fputc('\0', browser.commands);
    fflush(browser.commands);
    json_t *reply;
    while (json_integer_value(json_object_get(reply = receive(), "id")) != browser.sent)
        continue;
    cr_assert_null(json_object_get(reply, "error"), "%s: %s", method,
                   text_in(json_object_get(reply, "error"), "message"));
    return json_object_get(reply, "result");
}

/* Chromium ends when its pipe closes. */
static void stop(void *unused) {
    (void)unused;
    fclose(browser.commands);
    fclose(browser.replies);
    waitpid(browser.process, NULL, 0);
}

/* Returns our end, and gives Chromium the other as `number`. */
static FILE *make_pipe(posix_spawn_file_actions_t *actions, int number, int *theirs) {
    int ends[2];
    cr_assert_eq(pipe2(ends, O_CLOEXEC), 0);
    bool we_write = number == COMMAND_PIPE;
    *theirs = fcntl(ends[!we_write], F_DUPFD_CLOEXEC, OUT_OF_THE_WAY);
    close(ends[!we_write]);
    posix_spawn_file_actions_adddup2(actions, *theirs, number);
    return fdopen(ends[we_write], we_write ? "w" : "r");
}

static void spawn(const char *folder) {
    const char *words[] = {"chromium",
                           "--headless",
                           "--remote-debugging-pipe",
                           text_of("--user-data-dir=%s/profile", folder),
                           "--disable-gpu",
                           "--no-first-run",
                           "--disable-background-networking",
                           "--disable-component-update",
                           "--disable-quic",
                           "--disable-sync",
                           "--host-resolver-rules=MAP * ~NOTFOUND",
                           "--no-startup-window",
                           "--disable-extensions",
                           "--disable-software-rasterizer",
                           "--disable-features=BackForwardCache,RenderDocument,WebUIOmniboxPopup",
                           geteuid() == 0 ? "--no-sandbox" : NULL, /* root cannot have one */
                           NULL};
    posix_spawn_file_actions_t actions;
    int theirs[2];
    posix_spawn_file_actions_init(&actions);
    browser.commands = make_pipe(&actions, COMMAND_PIPE, &theirs[0]);
    browser.replies = make_pipe(&actions, REPLY_PIPE, &theirs[1]);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, file_with("chromium.log", ""),
                                     O_WRONLY, 0);
    setenv("XDG_CONFIG_HOME", folder, true);
    int failure = posix_spawnp(&browser.process, words[0], &actions, NULL, (char **)words, environ);
    cr_assert_eq(failure, 0, "cannot run chromium: %s", strerror(failure));
    posix_spawn_file_actions_destroy(&actions);
    close(theirs[0]);
    close(theirs[1]);
    kept(&browser, stop);
}

static void start(const char *folder) {
    static const char *const domains[] = {"Page", "Runtime", "Log", "Network"};
    spawn(folder);
    json_t *tab = call("Target.createTarget", json_pack("{ss}", "url", "about:blank"));
    json_t *session =
        call("Target.attachToTarget",
             json_pack("{ss sb}", "targetId", text_in(tab, "targetId"), "flatten", 1));
    browser.session = text_in(session, "sessionId");
    for (size_t i = 0; i < COUNT_OF(domains); i++)
        call(text_of("%s.enable", domains[i]), NULL);
}

void open_page(const char *name, int width) {
    const char *folder = kept(getcwd(NULL, 0), free);
    browser.url = text_of("file://%s/%s", folder, name);
    if (!browser.process)
        start(folder);
    call("Emulation.setDeviceMetricsOverride",
         json_pack("{si si si sb}", "width", width, "height", 720, "deviceScaleFactor", 1, "mobile",
                   width == PHONE));
    browser.loaded = false;
    call("Page.navigate", json_pack("{ss}", "url", browser.url));
    while (!browser.loaded)
        receive();
    evaluate("window.all = (selector) => [...document.querySelectorAll(selector)];"
             "all('.stepper')[0]?.scrollIntoView()");
}

void open_report(const char *arguments) {
    static int count;
    const char *name = text_of("page-%d.html", ++count);
    output_of(text_of("mmusim %s --html %s", arguments, name));
    open_page(name, LAPTOP);
}

void press(const char *keys) {
    for (char *rest = kept(strdup(keys), free), *key; (key = strsep(&rest, " "));) {
        const char *plus = strchr(key, '+');
        call("Input.dispatchKeyEvent",
             json_pack("{ss ss si}", "type", "keyDown", "key", plus ? plus + 1 : key, "modifiers",
                       plus ? SHIFT : 0));
    }
}

const char *evaluate(const char *expression) {
    json_t *reply = call("Runtime.evaluate",
                         json_pack("{ss sb}", "expression", expression, "returnByValue", 1));
    json_t *result = json_object_get(reply, "result");
    cr_assert_null(json_object_get(reply, "exceptionDetails"), "%s\n%s", expression,
                   text_in(result, "description"));
    json_t *value = json_object_get(result, "value");
    return !value                  ? "undefined"
           : json_is_string(value) ? json_string_value(value)
                                   : kept(json_dumps(value, JSON_ENCODE_ANY | JSON_COMPACT), free);
}

const char *shown(const char *selector) {
    return evaluate(text_of(
        "all(`%s`).map((e) => e.innerText.replace(/\\s+/g, ' ').trim()).join('|')", selector));
}

const char *plotted(const char *title, int line) {
    return evaluate(
        text_of("Chart.getChart(all(`canvas[aria-label^='%s']`)[0]).data.datasets[%d]"
                ".data.filter(({y}) => y !== null).map(({x, y}) => `${x}=${y}`).join(' ')",
                title, line));
}

const json_t *gather_complaints(void) {
    return browser.complaints = kept(json_array(), release_json);
}
