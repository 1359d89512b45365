//! How time and memory follow the work: `cargo bench --bench scaling -- [rendering] [objects] [descriptors] [game]`.

mod game;
mod measure;
mod objects;
mod rendering;
mod stage;

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    if let [first, case, count] = &wanted[..]
        && first == objects::ONE_RUN
    {
        return objects::run_one(case, count.parse().unwrap());
    }
    let parts: [(&str, fn()); 4] = [
        ("descriptors", objects::weigh_descriptors),
        ("rendering", rendering::run),
        ("objects", objects::run),
        ("game", game::run),
    ];
    for (name, run) in parts {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            run();
        }
    }
}
