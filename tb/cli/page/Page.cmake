# Compiles the page's scripts and styles into the command, and Chart.js if it is installed.
set(MMUSIM_CHART_JS /usr/share/javascript/chart.js/chart.min.js CACHE FILEPATH
    "Chart.js 3, without which --html is refused")
set(MMUSIM_CHART_JS_LICENCE /usr/share/doc/libjs-chart.js/copyright CACHE FILEPATH
    "Its licence, which each page shows")

file(GLOB web CONFIGURE_DEPENDS "${CMAKE_CURRENT_LIST_DIR}/web/*.js"
     "${CMAKE_CURRENT_LIST_DIR}/web/*/*.js" "${CMAKE_CURRENT_LIST_DIR}/web/*/*.css")
embed_files(command mmusim_page_files ${web})

# A glob, so that the next build notices when the package has been installed.
file(GLOB chart CONFIGURE_DEPENDS "${MMUSIM_CHART_JS}")
if(NOT chart)
  message(STATUS "No Chart.js at ${MMUSIM_CHART_JS}, so this build will have no --html")
elseif(EXISTS "${MMUSIM_CHART_JS_LICENCE}")
  list(APPEND chart "${MMUSIM_CHART_JS_LICENCE}")
  install(FILES "${MMUSIM_CHART_JS_LICENCE}" DESTINATION "${CMAKE_INSTALL_DOCDIR}"
          RENAME copyright.chart.js)
endif()
embed_files(command mmusim_chart_files ${chart})
