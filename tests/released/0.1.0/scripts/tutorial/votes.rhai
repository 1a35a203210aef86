// How the four votes fare on one damaged ring, with a picture of each.
let ring = torus([0, 0, 0], 2, 0.8, #{ segments: 48 });
let dirty = ring.delete(random(0.02, 1)).duplicate(random(0.3, 2)).flip(random(0.3, 3));

let points = table(["x", "y", "z"]);
for i in 0..20000 { points.push([5.8 * (i * 0.8191725 % 1) - 2.9, 5.8 * (i * 0.6710436 % 1) - 2.9, 1.7 * (i * 0.5497005 % 1) - 0.85]); }
let truth = pmc(ring).classify(points).column("inside");

let scores = table(["vote", "wrong", "ambiguous"]);
for vote in ["robust", "majority", "single_ray", "winding"] {
    let classifier = pmc(dirty, #{ vote: vote });
    let answers = classifier.classify(points);
    let wrong = 0;
    for (inside, i) in answers.column("inside") { if inside != truth[i] { wrong += 1; } }
    scores.push([vote, wrong, answers.filter(|row| row.ambiguous == 1).len]);
    classifier.slice("z", 0.1).save(`vote_${vote}.png`);
}
print(scores);
assert(scores.sort("wrong").row(0).vote == "robust");
