//! x
fn main(){ let a:Vec<String>=std::env::args().collect(); let m=bvass::parse(&std::fs::read_to_string(&a[1]).unwrap()).unwrap();
let mut o=bvass::Options::default(); o.timeout=Some(std::time::Duration::from_secs_f64(a[2].parse().unwrap())); let t=std::time::Instant::now();
match bvass::solve(&m,&o){Ok(s)=>{eprintln!("bytes {} total {:.3}",s.certificate.len(),t.elapsed().as_secs_f64()); std::fs::write("/tmp/x/c.cert",s.certificate).unwrap()},Err(e)=>eprintln!("{e}")} }
