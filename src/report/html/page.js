// Puts the page together.

function header() {
  const { seconds, objectives, bound, gap, defaults } = report;
  const figures = [
    ["Objective", objectives.map((value) => rounded(value, 10)).join(" then ")],
    ["Bound", bound === null ? "" : rounded(bound, 10)],
    ["Gap", gap ?? ""],
    ["Search nodes", String(report.nodes)],
    ["Time", `${seconds.toFixed(seconds < 1 ? 3 : 1)} s`],
  ];
  const shown = figures.filter(([, value]) => value !== "");
  return html("header", {}, [
    html("div", {}, [
      html("h1", {}, [report.title]),
      html("p", {}, [html("b", { class: `status ${report.status}` }, [report.status]), report.verdict]),
      defaults.length > 0 ? html("p", { class: "muted" }, [`Defaults used: ${defaults.join(", ")}`]) : null,
    ]),
    html(
      "dl",
      {},
      shown.map(([name = "", value = ""]) => html("div", {}, [html("dt", {}, [name]), html("dd", {}, [value])])),
    ),
  ]);
}

function variablesCard() {
  if (report.variables.length === 0) return null;
  const rows = report.variables.map(([name, value]) =>
    html("tr", {}, [html("td", {}, [name]), numberCell("td", rounded(value, 10))]),
  );
  return card("variables", "Variables that are not zero", [
    table([html("th", {}, ["Variable"]), numberCell("th", "Value")], rows),
  ]);
}

function main() {
  const hasRoutes = report.routes.length > 0;
  /** @type {Choose} */
  const choose = (route) => {
    for (const view of [overview, list, detail]) view?.show(route);
  };
  const overview = hasMap() ? mapView(choose) : hasRoutes ? lanesView(choose) : null;
  const list = hasRoutes ? listView(choose) : null;
  const detail = hasRoutes ? detailView() : null;
  /** @type {(cards: (HTMLElement | null | undefined)[]) => HTMLElement | null} */
  const column = (cards) =>
    cards.some(Boolean)
      ? html(
          "div",
          { class: "column" },
          cards.map((own) => own ?? null),
        )
      : null;
  fill(document.body, {}, [
    header(),
    report.reason === null ? null : card("reason", "Why there is no solution", [html("pre", {}, [report.reason])]),
    html(
      "main",
      {},
      hasMap()
        ? [column([overview?.element]), column([list?.element, progressCard()])]
        : [overview?.element ?? null, column([list?.element]), column([progressCard()])],
    ),
    detail?.element ?? null,
    variablesCard(),
  ]);
  // A crowded map is best seen whole at first.
  choose(hasRoutes && (report.routes.length <= 12 || !hasMap()) ? 0 : null);
  document.addEventListener("keydown", (event) => event.key === "Escape" && choose(null));
}

main();
