//! Every public function, behind a wrapper with its released signature. They are only compiled: a function may come
//! to accept more, but one that accepts less or returns something else fails here.

#![allow(dead_code)]

use flawlab::{
    Ballot, Bracket, Error, ErrorKind, Event, Extrusion, Field, Flaw, Gaussian, Grid, Leaf, Model, PictureOptions,
    Plot, PlotOptions, Pmc, PmcOptions, Points, Problem, Progress, ReadOptions, Report, Result, Revolution, Scene,
    Selector, Shift, Slice, Solution, SolveOptions, Stress, Table, Value, Vec3,
};
use std::path::Path;

fn ballot_is_tied(ballot: &Ballot) -> bool {
    ballot.is_tied()
}

fn error_new(kind: ErrorKind, message: impl Into<String>) -> Error {
    Error::new(kind, message)
}

fn error_with_help(error: Error, help: impl Into<String>) -> Error {
    error.with_help(help)
}

fn error_kind(error: &Error) -> ErrorKind {
    error.kind()
}

fn error_advice(error: &Error) -> Option<&str> {
    error.advice()
}

fn field_varying<T>(value: impl Fn(Vec3) -> Result<T> + Send + Sync + 'static) -> Field<T> {
    Field::varying(value)
}

fn flaw_name(flaw: Flaw) -> &'static str {
    flaw.name()
}

fn flaw_conditions(flaw: Flaw) -> &'static [u8] {
    flaw.conditions()
}

fn gaussian_new(centre: impl Into<Vec3>, sigma: f64, power: f64) -> Result<Gaussian> {
    Gaussian::new(centre, sigma, power)
}

fn grid_new(origin: impl Into<Vec3>, size: impl Into<Vec3>, cells: [usize; 3]) -> Result<Grid> {
    Grid::new(origin, size, cells)
}

fn grid_around(model: &Model, cells: [usize; 3]) -> Result<Grid> {
    Grid::around(model, cells)
}

fn grid_refine(grid: &Grid, region: &Selector, levels: u32) -> Result<Grid> {
    grid.refine(region, levels)
}

fn grid_cells(grid: &Grid) -> [usize; 3] {
    grid.cells()
}

fn grid_origin(grid: &Grid) -> Vec3 {
    grid.origin()
}

fn grid_size(grid: &Grid) -> Vec3 {
    grid.size()
}

fn grid_save(grid: &Grid, path: impl AsRef<Path>, progress: &Progress) -> Result<()> {
    grid.save(path, progress)
}

fn leaf_name(leaf: Leaf) -> &'static str {
    leaf.name()
}

fn model_corrupt(model: &Model, eps: f64, seed: u64, progress: &Progress) -> Result<Model> {
    model.corrupt(eps, seed, progress)
}

fn model_select(model: &Model, faces: &Selector, progress: &Progress) -> Result<Model> {
    model.select(faces, progress)
}

fn model_select_edges(model: &Model, edges: &Selector, progress: &Progress) -> Result<Model> {
    model.select_edges(edges, progress)
}

fn model_select_vertices(model: &Model, vertices: &Selector, progress: &Progress) -> Result<Model> {
    model.select_vertices(vertices, progress)
}

fn model_join(model: &Model, other: &Model) -> Result<Model> {
    model.join(other)
}

fn model_shallow_copy(model: &Model) -> Result<Model> {
    model.shallow_copy()
}

fn model_deep_copy(model: &Model) -> Result<Model> {
    model.deep_copy()
}

fn model_delete(model: &Model, faces: &Selector, eps: Option<f64>, progress: &Progress) -> Result<Model> {
    model.delete(faces, eps, progress)
}

fn model_explode(model: &Model, faces: &Selector, progress: &Progress) -> Result<Model> {
    model.explode(faces, progress)
}

fn model_weld(model: &Model, tolerance: f64) -> Result<Model> {
    model.weld(tolerance)
}

fn model_flip(model: &Model, faces: &Selector, progress: &Progress) -> Result<Model> {
    model.flip(faces, progress)
}

fn model_move_vertices(model: &Model, vertices: &Selector, shift: Shift, progress: &Progress) -> Result<Model> {
    model.move_vertices(vertices, shift, progress)
}

fn model_detach(model: &Model, edges: &Selector, shift: Shift, progress: &Progress) -> Result<Model> {
    model.detach(edges, shift, progress)
}

fn model_intersect(model: &Model, faces: &Selector, eps: f64, seed: u64, progress: &Progress) -> Result<Model> {
    model.intersect(faces, eps, seed, progress)
}

fn model_self_intersect(model: &Model, faces: &Selector, eps: f64, seed: u64, progress: &Progress) -> Result<Model> {
    model.self_intersect(faces, eps, seed, progress)
}

fn model_duplicate(model: &Model, faces: &Selector, progress: &Progress) -> Result<Model> {
    model.duplicate(faces, progress)
}

fn model_offset(model: &Model, faces: &Selector, shift: Shift, progress: &Progress) -> Result<Model> {
    model.offset(faces, shift, progress)
}

fn model_read(path: impl AsRef<Path>, options: ReadOptions, progress: &Progress) -> Result<Model> {
    Model::read(path, options, progress)
}

fn model_save(model: &Model, path: impl AsRef<Path>) -> Result<()> {
    model.save(path)
}

fn model_union(model: &Model, other: &Model, progress: &Progress) -> Result<Model> {
    model.union(other, progress)
}

fn model_difference(model: &Model, other: &Model, progress: &Progress) -> Result<Model> {
    model.difference(other, progress)
}

fn model_intersection(model: &Model, other: &Model, progress: &Progress) -> Result<Model> {
    model.intersection(other, progress)
}

fn model_check(model: &Model, progress: &Progress) -> Result<Report> {
    model.check(progress)
}

fn model_epsilon(model: &Model, progress: &Progress) -> Result<f64> {
    model.epsilon(progress)
}

fn model_from_triangles(vertices: &[impl Into<Vec3> + Copy], faces: &[[usize; 3]]) -> Result<Model> {
    Model::from_triangles(vertices, faces)
}

fn model_faces(model: &Model) -> usize {
    model.faces()
}

fn model_edges(model: &Model) -> usize {
    model.edges()
}

fn model_vertices(model: &Model) -> usize {
    model.vertices()
}

fn model_patches(model: &Model) -> &[String] {
    model.patches()
}

fn model_triangles(model: &Model) -> impl ExactSizeIterator<Item = [Vec3; 3]> + '_ {
    model.triangles()
}

fn model_low(model: &Model) -> Vec3 {
    model.low()
}

fn model_high(model: &Model) -> Vec3 {
    model.high()
}

fn model_area(model: &Model) -> f64 {
    model.area()
}

fn model_named(model: &Model, name: &str) -> Model {
    model.named(name)
}

fn model_history(model: &Model) -> Table {
    model.history()
}

fn model_cuboid(low: impl Into<Vec3>, high: impl Into<Vec3>) -> Result<Model> {
    Model::cuboid(low, high)
}

fn model_cylinder(from: impl Into<Vec3>, to: impl Into<Vec3>, radius: f64, segments: usize) -> Result<Model> {
    Model::cylinder(from, to, radius, segments)
}

fn model_cone(from: impl Into<Vec3>, to: impl Into<Vec3>, radii: [f64; 2], segments: usize) -> Result<Model> {
    Model::cone(from, to, radii, segments)
}

fn model_sphere(centre: impl Into<Vec3>, radius: f64, segments: usize) -> Result<Model> {
    Model::sphere(centre, radius, segments)
}

fn model_torus(centre: impl Into<Vec3>, major: f64, minor: f64, segments: usize) -> Result<Model> {
    Model::torus(centre, major, minor, segments)
}

fn model_subdivide(model: &Model, max_edge: f64, progress: &Progress) -> Result<Model> {
    model.subdivide(max_edge, progress)
}

fn model_extrude(polygon: &[[f64; 2]], height: f64, options: Extrusion) -> Result<Model> {
    Model::extrude(polygon, height, options)
}

fn model_revolve(profile: &[[f64; 2]], options: Revolution) -> Result<Model> {
    Model::revolve(profile, options)
}

fn model_translate(model: &Model, by: impl Into<Vec3>) -> Result<Model> {
    model.translate(by)
}

fn model_rotate(model: &Model, axis: impl Into<Vec3>, degrees: f64) -> Result<Model> {
    model.rotate(axis, degrees)
}

fn model_scale(model: &Model, factors: impl Into<Vec3>) -> Result<Model> {
    model.scale(factors)
}

fn model_mirror(model: &Model, normal: impl Into<Vec3>) -> Result<Model> {
    model.mirror(normal)
}

fn model_count(model: &Model, selector: &Selector, progress: &Progress) -> Result<usize> {
    model.count(selector, progress)
}

fn model_name_faces(model: &Model, selector: &Selector, name: &str, progress: &Progress) -> Result<Model> {
    model.name_faces(selector, name, progress)
}

fn plot_save(plot: &Plot, path: impl AsRef<Path>) -> Result<()> {
    plot.save(path)
}

fn pmc_volume(pmc: &Pmc, progress: &Progress) -> Result<f64> {
    pmc.volume(progress)
}

fn pmc_new(model: &Model, options: PmcOptions, progress: &Progress) -> Result<Pmc> {
    Pmc::new(model, options, progress)
}

fn pmc_model(pmc: &Pmc) -> &Model {
    pmc.model()
}

fn pmc_vote(pmc: &Pmc, point: impl Into<Vec3>, progress: &Progress) -> Result<Ballot> {
    pmc.vote(point, progress)
}

fn pmc_votes(pmc: &Pmc, points: &[Vec3], progress: &Progress) -> Result<Vec<Ballot>> {
    pmc.votes(points, progress)
}

fn pmc_classify(pmc: &Pmc, table: &Table, progress: &Progress) -> Result<Table> {
    pmc.classify(table, progress)
}

fn pmc_leaf(pmc: &Pmc, point: impl Into<Vec3>, progress: &Progress) -> Result<Leaf> {
    pmc.leaf(point, progress)
}

fn pmc_depth(pmc: &Pmc, progress: &Progress) -> Result<u32> {
    pmc.depth(progress)
}

fn pmc_max_depth(pmc: &Pmc, progress: &Progress) -> Result<u32> {
    pmc.max_depth(progress)
}

fn pmc_leaf_size(pmc: &Pmc, progress: &Progress) -> Result<f64> {
    pmc.leaf_size(progress)
}

fn pmc_leaves(pmc: &Pmc, kind: Leaf, progress: &Progress) -> Result<usize> {
    pmc.leaves(kind, progress)
}

fn pmc_save(pmc: &Pmc, path: impl AsRef<Path>, progress: &Progress) -> Result<()> {
    pmc.save(path, progress)
}

fn pmc_slice(pmc: &Pmc, axis: usize, level: f64, progress: &Progress) -> Result<Slice> {
    pmc.slice(axis, level, progress)
}

fn problem_elasticity(body: impl Into<Pmc>, young: f64, poisson: f64) -> Result<Problem> {
    Problem::elasticity(body, young, poisson)
}

fn problem_fix(problem: &Problem, on: &Selector, axes: &str) -> Result<Problem> {
    problem.fix(on, axes)
}

fn problem_displace(
    problem: &Problem,
    on: &Selector,
    displacement: impl Into<Field<Vec3>>,
    axes: &str,
) -> Result<Problem> {
    problem.displace(on, displacement, axes)
}

fn problem_traction(problem: &Problem, on: &Selector, traction: impl Into<Field<Vec3>>) -> Result<Problem> {
    problem.traction(on, traction)
}

fn problem_force(problem: &Problem, on: &Selector, total: impl Into<Vec3>) -> Result<Problem> {
    problem.force(on, total)
}

fn problem_pressure(problem: &Problem, on: &Selector, pressure: impl Into<Field<f64>>) -> Result<Problem> {
    problem.pressure(on, pressure)
}

fn problem_body_force(problem: &Problem, force: impl Into<Field<Vec3>>) -> Result<Problem> {
    problem.body_force(force)
}

fn problem_heat(body: impl Into<Pmc>, conductivity: f64) -> Result<Problem> {
    Problem::heat(body, conductivity)
}

fn problem_temperature(problem: &Problem, on: &Selector, temperature: impl Into<Field<f64>>) -> Result<Problem> {
    problem.temperature(on, temperature)
}

fn problem_flux(problem: &Problem, on: &Selector, inward: impl Into<Field<f64>>) -> Result<Problem> {
    problem.flux(on, inward)
}

fn problem_convection(
    problem: &Problem,
    on: &Selector,
    coefficient: impl Into<Field<f64>>,
    ambient: impl Into<Field<f64>>,
) -> Result<Problem> {
    problem.convection(on, coefficient, ambient)
}

fn problem_source(problem: &Problem, per_volume: impl Into<Field<f64>>) -> Result<Problem> {
    problem.source(per_volume)
}

fn problem_gaussian_source(problem: &Problem, source: Gaussian) -> Result<Problem> {
    problem.gaussian_source(source)
}

fn problem_solve(problem: &Problem, options: &SolveOptions, progress: &Progress) -> Result<Solution> {
    problem.solve(options, progress)
}

fn problem_solve_to(
    problem: &Problem,
    tolerance: f64,
    options: &SolveOptions,
    progress: &Progress,
) -> Result<Solution> {
    problem.solve_to(tolerance, options, progress)
}

fn problem_bracket(problem: &Problem, options: &SolveOptions, margin: f64, progress: &Progress) -> Result<Bracket> {
    problem.bracket(options, margin, progress)
}

fn problem_converge(
    problem: &Problem,
    name: &str,
    cases: &[(Value, SolveOptions)],
    reference: Option<f64>,
    progress: &Progress,
) -> Result<Table> {
    problem.converge(name, cases, reference, progress)
}

fn progress_new(listener: impl Fn(Event<'_>) + Send + Sync + 'static) -> Progress {
    Progress::new(listener)
}

fn progress_cancel(progress: &Progress) {
    progress.cancel()
}

fn progress_is_cancelled(progress: &Progress) -> bool {
    progress.is_cancelled()
}

fn report_save(report: &Report, path: impl AsRef<Path>) -> Result<()> {
    report.save(path)
}

fn report_is_valid(report: &Report) -> bool {
    report.is_valid()
}

fn report_violated(report: &Report) -> Vec<u8> {
    report.violated()
}

fn report_count(report: &Report, flaw: Flaw) -> usize {
    report.count(flaw)
}

fn report_hairline_edges(report: &Report) -> usize {
    report.hairline_edges()
}

fn report_shells(report: &Report) -> usize {
    report.shells()
}

fn report_largest_gap(report: &Report) -> f64 {
    report.largest_gap()
}

fn report_places(report: &Report, limit: usize) -> Table {
    report.places(limit)
}

fn scene_of_report(report: &Report) -> Scene {
    Scene::of_report(report)
}

fn scene_of_problem(problem: &Problem, progress: &Progress) -> Result<Scene> {
    Scene::of_problem(problem, progress)
}

fn scene_of_solution(solution: &Solution) -> Scene {
    Scene::of_solution(solution)
}

fn scene_save(scene: &Scene, path: impl AsRef<Path>, options: &PictureOptions, progress: &Progress) -> Result<()> {
    scene.save(path, options, progress)
}

fn selector_everywhere() -> Selector {
    Selector::everywhere()
}

fn selector_patch(name: &str) -> Selector {
    Selector::patch(name)
}

fn selector_ids(ids: impl IntoIterator<Item = usize>) -> Selector {
    Selector::ids(ids)
}

fn selector_side(name: &str) -> Result<Selector> {
    Selector::side(name)
}

fn selector_on_plane(point: impl Into<Vec3>, normal: impl Into<Vec3>, within: Option<f64>) -> Result<Selector> {
    Selector::on_plane(point, normal, within)
}

fn selector_on_cylinder(
    from: impl Into<Vec3>,
    to: impl Into<Vec3>,
    radius: f64,
    within: Option<f64>,
) -> Result<Selector> {
    Selector::on_cylinder(from, to, radius, within)
}

fn selector_in_box(low: impl Into<Vec3>, high: impl Into<Vec3>) -> Result<Selector> {
    Selector::in_box(low, high)
}

fn selector_in_sphere(centre: impl Into<Vec3>, radius: f64) -> Result<Selector> {
    Selector::in_sphere(centre, radius)
}

fn selector_matching(test: impl Fn(Vec3) -> Result<bool> + Send + Sync + 'static) -> Selector {
    Selector::matching(test)
}

fn selector_near(point: impl Into<Vec3>) -> Result<Selector> {
    Selector::near(point)
}

fn selector_surface_at(point: impl Into<Vec3>, degrees: f64) -> Result<Selector> {
    Selector::surface_at(point, degrees)
}

fn selector_facing(direction: impl Into<Vec3>, degrees: f64) -> Result<Selector> {
    Selector::facing(direction, degrees)
}

fn selector_random(fraction: f64, seed: u64) -> Result<Selector> {
    Selector::random(fraction, seed)
}

fn slice_save(slice: &Slice, path: impl AsRef<Path>) -> Result<()> {
    slice.save(path)
}

fn solution_displacement(solution: &Solution, at: impl Into<Vec3>) -> Result<Vec3> {
    solution.displacement(at)
}

fn solution_stress(solution: &Solution, at: impl Into<Vec3>) -> Result<Stress> {
    solution.stress(at)
}

fn solution_max_displacement(solution: &Solution, progress: &Progress) -> Result<f64> {
    solution.max_displacement(progress)
}

fn solution_max_von_mises(solution: &Solution, progress: &Progress) -> Result<f64> {
    solution.max_von_mises(progress)
}

fn solution_temperature(solution: &Solution, at: impl Into<Vec3>) -> Result<f64> {
    solution.temperature(at)
}

fn solution_flux(solution: &Solution, at: impl Into<Vec3>) -> Result<Vec3> {
    solution.flux(at)
}

fn solution_max_temperature(solution: &Solution, progress: &Progress) -> Result<f64> {
    solution.max_temperature(progress)
}

fn solution_error_estimate(solution: &Solution) -> Option<f64> {
    solution.error_estimate()
}

fn solution_energy(solution: &Solution) -> f64 {
    solution.energy()
}

fn solution_dofs(solution: &Solution) -> usize {
    solution.dofs()
}

fn solution_iterations(solution: &Solution) -> usize {
    solution.iterations()
}

fn solution_volume(solution: &Solution) -> f64 {
    solution.volume()
}

fn solution_load(solution: &Solution) -> Vec3 {
    solution.load()
}

fn solution_seconds(solution: &Solution) -> Vec<(&'static str, f64)> {
    solution.seconds()
}

fn solution_points(solution: &Solution) -> Points {
    solution.points()
}

fn solution_grid(solution: &Solution) -> &Grid {
    solution.grid()
}

fn solution_along(
    solution: &Solution,
    from: impl Into<Vec3>,
    to: impl Into<Vec3>,
    count: usize,
    progress: &Progress,
) -> Result<Table> {
    solution.along(from, to, count, progress)
}

fn solution_reaction(solution: &Solution, on: &Selector, progress: &Progress) -> Result<Vec3> {
    solution.reaction(on, progress)
}

fn solution_summary(solution: &Solution, progress: &Progress) -> Result<String> {
    solution.summary(progress)
}

fn solution_save(solution: &Solution, path: impl AsRef<Path>, warp: f64, progress: &Progress) -> Result<()> {
    solution.save(path, warp, progress)
}

fn stress_components(stress: &Stress) -> [f64; 6] {
    stress.components()
}

fn stress_von_mises(stress: &Stress) -> f64 {
    stress.von_mises()
}

fn stress_principal(stress: &Stress) -> Vec3 {
    stress.principal()
}

fn table_read(path: impl AsRef<Path>) -> Result<Table> {
    Table::read(path)
}

fn table_save(table: &Table, path: impl AsRef<Path>) -> Result<()> {
    table.save(path)
}

fn table_plot(table: &Table, x: &str, y: &[&str], options: &PlotOptions) -> Result<Plot> {
    table.plot(x, y, options)
}

fn table_new(names: impl IntoIterator<Item = impl Into<String>>) -> Result<Table> {
    Table::new(names)
}

fn table_names(table: &Table) -> &[String] {
    table.names()
}

fn table_len(table: &Table) -> usize {
    table.len()
}

fn table_is_empty(table: &Table) -> bool {
    table.is_empty()
}

fn table_push(table: &mut Table, row: Vec<Value>) -> Result<()> {
    table.push(row)
}

fn table_column<'a>(table: &'a Table, name: &str) -> Result<&'a [Value]> {
    table.column(name)
}

fn table_numbers(table: &Table, name: &str) -> Result<Vec<f64>> {
    table.numbers(name)
}

fn table_rows(table: &Table) -> impl Iterator<Item = Vec<Value>> + '_ {
    table.rows()
}

fn table_row(table: &Table, i: usize) -> Option<Vec<Value>> {
    table.row(i)
}

fn table_sorted(table: &Table, name: &str, descending: bool) -> Result<Table> {
    table.sorted(name, descending)
}

fn table_describe(table: &Table) -> Table {
    table.describe()
}

fn value_as_number(value: &Value) -> Option<f64> {
    value.as_number()
}
