//! Tables of queries give the numbers that their owners meant, or say why they cannot.

use ptopp::{Bounds, Scene};

use crate::support::{Folder, Ran, json};

fn run(table: &str) -> Ran {
    let folder = Folder::new();
    folder.write("field.ron", Scene::new(Bounds::new((-5e6, -5e6), (5e6, 5e6))).to_ron());
    folder.write("trips.csv", table);
    folder.run("route field.ron --queries trips.csv --json")
}

#[test]
fn titles_comments_units_and_thousands_change_no_query() {
    let expected = [json("[[-1200.5, 1.125], [3.0, 4.0]]"), json("[[5.0, 6.0], [7.0, 1234567.0]]")];
    for table in [
        "Trips, March\n\nsaved;2026-03-01\n,start,,goal,\nname,sx,sy,gx,gy\na,-1200.5,1.125,3,4\nb,5,6,7,1234567",
        "name,sx,sy,gx,gy\n\"two\n# lines, \"\"quoted\"\"\n\",-1200.5,1.125,3,4\n5\" pipe,5,6,7,1234567",
        "name,sx,sy,gx,gy\n#1,-1200.5,1.125,3,4\n# a comment, \"open\n#2,5,6,7,1234567",
        "SX (m),SY [m],gx,gy,2026\n\"-1,200.5\",1.125,3,4\n#9,9,9,9\n5,6,7,\"1,234,567\"",
        "sx;sy;gx;gy\n-1.200,5;1,125;3;4\n5;6;7;1.234.567",
        "sx;sy;gx;gy\n\u{2212}1\u{a0}200,5;1,125;3;4\n5;6;7;1\u{202f}234\u{202f}567",
        "\"a;b\",sx,sy,gx,gy\n,-1'200.5,1.125,3,4\n\"\",\"\",\"\"\n,5,6,7,1'234'567",
        "# gx gy sx sy\n3,4,-1.2005e+03,1.125\n7,1234567,5,6",
        "# the columns are sx sy gx gy\n-1200.5 1.125 3 4\n5 6 7 1234567",
    ] {
        let ran = run(table);
        let paths: Vec<_> = ran.out.lines().map(|line| json(line)["path"].clone()).collect();
        assert_eq!((ran.status, &paths[..]), (0, &expected[..]), "{table}\n{}", ran.errors);
    }
    for table in ["1,200.5;2,000;1.125;0", "1.200,5;2.000;1,125;0"] {
        assert_eq!(json(&run(table).out)["path"], json("[[1200.5, 2000.0], [1.125, 0.0]]"), "{table}");
    }
}

#[test]
fn what_could_be_misread_is_named() {
    for (table, status, words) in [
        ("sx,sy,gx,gy\n\"1,500\",2.5,3,4", 2, "line 2: sx is \"1,500\", which could be 1500 or 1.5"),
        ("sx;sy;gx;gy\n1,500;2;3;4", 2, "could be 1500 or 1.5"),
        ("sx;sy;gx;gy\n1.500;2,5;3;4", 2, "could be 1.5 or 1500"),
        ("sx;sy;gx;gy\n1,50,0;2;3;4", 2, "not a finite number"),
        ("sx,sy,gx,gy\n#N/A,2,3,4\n1,2,3,4", 2, "line 2: sx is \"#N/A\""),
        ("#DIV/0!,2,3,4\n1,2,3,4", 2, "line 1: sx is \"#DIV/0!\""),
        ("sx,sy,gx,gy,name\n1,2,3,4,\"a\n1,2,3,4,b", 2, "line 2: a quote is never closed"),
        ("sx,sy,gx,gy,Radius (cm)\n1,2,3,4,20", 2, "\"Radius (cm)\" is not converted"),
        ("sx,sy,gx,gy,raduis\n1,2,3,4,20", 0, "ignored \"raduis\""),
        ("sx,sy,gx,gy,radius (m)\n1,2,3,4,-1", 2, "radius must be at least 0"),
    ] {
        let ran = run(table);
        assert!(ran.status == status && ran.errors.contains(words), "{table}\n{}", ran.errors);
    }
}

#[test]
fn names_come_back_with_their_answers_and_are_no_formulas() {
    let folder = Folder::new();
    folder.write("field.ron", Scene::new(Bounds::new((0.0, 0.0), (9.0, 9.0))).to_ron());
    for header in ["Start X;start_y;x_goal;GoalY;Name", "from_x;from_y;to_x;to_y;id"] {
        folder.write("trips.csv", format!("{header}\n1;1;4;5;\"dock, \"\"A\"\"\"\n1;1;1;x;=1+1\n1;1;1;2;\n"));
        let ran = folder.run("route field.ron --queries trips.csv --json -o all.csv");
        let names: Vec<_> = ran.out.lines().map(|line| json(line)["name"].clone()).collect();
        assert_eq!(names, ["dock, \"A\"", "=1+1", ""]);
        let rows = folder.read_csv("all.csv");
        assert_eq!([&rows[0]["keeps_radius"], &rows[1]["keeps_radius"]], ["true", "false"]);
        assert_eq!([&rows[0]["name"], &rows[0]["length"], &rows[1]["name"]], ["dock, \"A\"", "5", "'=1+1"]);
    }
    folder.write("trips.csv", "dock,1,1,4,5\nbay,1,1,1,2\n");
    assert!(folder.succeeds("route field.ron --queries trips.csv").out.contains("line 1 (dock): length 5"));
    // One slip in a column of numbers is no name.
    folder.write("trips.csv", "x,1,1,4,0.5\n1,1,1,2,0.5\n");
    folder.refuses("route field.ron --queries trips.csv", &["line 1: sx is \"x\""]);
}

#[test]
fn a_row_of_totals_is_not_a_query() {
    for (table, queries) in [
        ("name,sx,sy,gx,gy\na,1,2,3,4\nb,1,2,3,4\nTotal,2,4,6,8\nAverage:,1,2,3,4", 2),
        ("sx,sy,gx,gy\n1,2,3,4\n1,2,3,4\nTOTAL,4,6,8", 2),
        ("1;2;3;4\nSumme;;;4\n1;2;3;4", 2),
        ("name,sx,sy,gx,gy\nTotal,1,2,3,4\nb,1,2,3,4", 2),
        ("name,sx,sy,gx,gy\nTotal,1,2,3,4", 1),
    ] {
        let ran = run(table);
        assert_eq!((ran.status, ran.out.lines().count()), (0, queries), "{table}\n{}", ran.errors);
        assert_eq!(ran.errors.contains("row of totals"), !table.contains("gy\nTotal"), "{table}");
    }
}
