// Puts the page together.

function header() {
  const { seconds, objectives, bound, gap } = report;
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
      report.changes === null ? null : html("p", {}, [`Since the old plan: ${report.changes}`]),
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
    html("tr", {}, [html("td", { class: "name" }, [name]), numberCell("td", rounded(value, 10))]),
  );
  return card("variables", "Variables that are not zero", [
    table("The variables", [html("th", {}, ["Variable"]), numberCell("th", "Value")], rows),
  ]);
}

function termsCard() {
  if (report.terms.length === 0) return null;
  const rows = report.terms.map(([rank, text, value]) => {
    const name = /^\w+$/.test(text) ? text.replaceAll("_", " ") : text;
    return html("tr", {}, [
      html("td", { class: "name" }, [report.objectives.length > 1 ? `${rank + 1}. ${name}` : name]),
      numberCell("td", rounded(value, 8)),
    ]);
  });
  return card("terms", "Objective", [
    table("The terms of the objective", [html("th", {}, ["Term"]), numberCell("th", "Value")], rows),
  ]);
}

/** @type {(choose: Choose) => HTMLElement | null} */
function unservedCard(choose) {
  if (report.unserved.length === 0) return null;
  const rows = report.unserved.map(({ name, place, reason }) =>
    html("tr", {}, [
      html("td", { class: "name" }, [button("", () => choose({ route: null, place, reveals: true }), [name])]),
      html("td", { class: "name" }, [reason?.replaceAll(/\n\s*/g, "; ") ?? "left out"]),
    ]),
  );
  return card("unserved", "Not served", [
    table("Who is not served", [html("th", {}, ["Customer"]), html("th", {}, ["Why"])], rows),
  ]);
}

function main() {
  const hasRoutes = report.routes.length > 0;
  /** @type {Choose} */
  const choose = (choice) => {
    for (const view of [search, overview, list, detail]) view?.show(choice);
    if (!choice.reveals) return;
    // On a phone the map and the stops are not in view together: a place wants the one, and a route the other.
    const isPlace = hasMap() && typeof choice.place === "number";
    if (isPlace) overview?.element.scrollIntoView({ block: "nearest" });
    else if (choice.stop === undefined && innerWidth <= 600) detail?.element.scrollIntoView();
  };
  const search = hasRoutes || hasMap() ? searchView(choose) : null;
  const overview = hasMap() ? mapView(choose) : hasRoutes ? lanesView(choose) : null;
  const list = hasRoutes ? listView(choose) : null;
  const detail = hasRoutes ? detailView(choose) : null;
  /** @type {(cards: (HTMLElement | null | undefined)[]) => HTMLElement | null} */
  const column = (cards) =>
    cards.some(Boolean)
      ? html(
          "div",
          { class: "column" },
          cards.map((own) => own ?? null),
        )
      : null;
  /** @type {(columns: (HTMLElement | null)[]) => HTMLElement} */
  const row = (columns) => html("div", { class: "row" }, columns);
  const defaults = report.defaults.join(", ");
  fill(document.body, {}, [
    header(),
    html("main", {}, [
      report.reason === null ? null : card("reason", "Why there is no solution", [html("pre", {}, [report.reason])]),
      search?.element ?? null,
      row([column([overview?.element]), column([list?.element, termsCard()])]),
      detail?.element ?? null,
      unservedCard(choose),
      variablesCard(),
      progressCard(),
      defaults ? html("p", { class: "muted" }, [`Defaults used: ${defaults}`]) : null,
      sheets(),
    ]),
  ]);
  // A crowded map is best seen whole at first.
  choose({ route: hasRoutes && (report.routes.length <= 12 || !hasMap()) ? 0 : null });
  document.addEventListener("keydown", (event) => event.key === "Escape" && choose({ route: null }));
}

main();
