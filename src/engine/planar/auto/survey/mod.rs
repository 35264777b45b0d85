//! Looking for the flattest and the steepest cycles of a component, which the lean policy takes as periods.
//!
//! Both searches work on [`links`]: the component's rules, with a few known bases for all inputs but one.
//! [`in_boxes`] finds short cycles by trying every path, and [`outermost`] finds extreme ones however long they are.

mod bellman_ford;
mod boxes;
mod links;

pub use bellman_ford::outermost;
pub use boxes::in_boxes;
