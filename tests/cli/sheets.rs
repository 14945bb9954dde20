//! Data from spreadsheets.

use crate::Folder;

const SITES: &str = "Valley deliveries;;\r\n\r\nID;X (km);Demand\r\nyard;0;0\r\nmill;10,0;5\r\nfarm;11;5\r\n\
                     Old Inn;14,5;5\r\nsilo;12;0\r\n";

fn valley() -> Folder {
    let folder = Folder::new();
    folder.write("sites.csv", SITES).write("params.csv", "depot,yard\nsilo,silo\ncapacity,10\n");
    folder
}

#[test]
fn csv_files_fill_the_model_by_their_names() {
    let folder = valley();
    folder.run("solve reload.vrpm sites.csv params.csv").exits(0).prints("Objective  29\n");
    folder
        .write("export.txt", SITES)
        .run("solve reload.vrpm valley.json sites=export.txt")
        .exits(0)
        .prints("Objective  29\n");
    folder.write("all.json", folder.run("data sites=export.txt params.csv").exits(0).stdout);
    folder.run("solve reload.vrpm all.json").exits(0).prints("Objective  29\n");
    folder.run("solve reload.vrpm sites=export.txt --json export.txt").exits(2).has_one_error(&["would replace"]);
    folder.run("check reload.vrpm sites=valley.json").exits(1).has_one_error(&["this is JSON", "valley.json:1:1"]);
    folder.write("a=b.json", crate::VALLEY).run("check reload.vrpm a=b.json").exits(0);
}

#[test]
fn an_empty_or_truncated_sheet_or_a_missing_column_is_one_error() {
    let folder = valley();
    for (text, parts) in [
        ("", ["sites.csv", "empty"]),
        (&SITES[..SITES.find(";5\r\nOld").unwrap()], ["sites.csv:6:1", "2 cells, but the header has 3"]),
        (&SITES.replace("Demand", "Demands"), ["no column `demand`", "`Demands`"]),
        (&SITES.replace("farm;11", "farm;"), ["sites.csv:6:6", "cell B6"]),
    ] {
        folder.write("sites.csv", text).run("solve reload.vrpm sites.csv params.csv").exits(1).has_one_error(&parts);
    }
}

#[test]
fn an_ambiguous_cell_is_named_with_the_option_that_settles_it() {
    let folder = valley();
    for (x, cause, option) in
        [("14.500", "14500 with a decimal comma", "--decimal point"), ("14:30", "clock time", "--clock hours")]
    {
        folder.write("sites.csv", SITES.replace(" (km)", "").replace("10,0", "10").replace("14,5", x));
        folder.run("solve reload.vrpm sites.csv params.csv").exits(1).has_one_error(&["cell B7", cause, option]);
        folder.run(&format!("solve reload.vrpm sites.csv params.csv {option}")).exits(0).prints("Objective  29\n");
    }
}

#[test]
fn the_example_workbook_gives_the_result_of_the_json_example() {
    let folder = Folder::new();
    folder.write("colorado.xlsx", include_bytes!("../../examples/gvrp.xlsx"));
    folder.write("colorado.json", include_bytes!("../../examples/gvrp.json"));
    let [from_workbook, from_json] =
        ["xlsx", "json"].map(|kind| folder.run(&format!("solve gvrp colorado.{kind} --json - --quiet")).exits(0));
    assert_eq!(from_workbook.stderr, "");
    assert_eq!(from_workbook.json()["status"], "optimal");
    assert_eq!(from_workbook.json()["objective"], from_json.json()["objective"]);
    let mut converted = folder.run("data colorado.xlsx").exits(0).json();
    assert_eq!(converted.as_object_mut().unwrap().remove("$units").unwrap()["speed"], "mi/h");
    assert_eq!(converted, folder.run("data colorado.json").exits(0).json());
}
