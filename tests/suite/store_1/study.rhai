import "tools" as tools;
let base = read_table("base.csv").row(0).x * param("factor", 1);
let pause = param("pause", 0.0);
let rows = sweep(#{ n: 1..=6, name: ["a", "=b"] }, |c| {
    print("computing");
    sleep(pause);
    if c.n == 2 && c.name == "a" { throw "unlucky"; }
    let own = if c.n == 3 && c.name == "a" { read_table("own.csv").row(0).x } else { 0 };
    #{ value: tools::twice(base) * third(c.n) + own, odd: c.n % 2 == 1, nothing: sqrt(-1) }
}, #{ store: "store" });
rows.save("rows.csv");
fn third(n) { n / 3 }
