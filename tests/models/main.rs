//! Each bundled model against a brute force of its problem, written from the problem's statement.
//! The brute forces read the JSON themselves and share no code with the solver.

mod support;

mod carp;
mod clarpif;
mod cmtvrptw;
mod cmtvrptw_ld;
mod cmtvrptw_lt;
mod cmtvrptw_r;
mod cptp;
mod ctop;
mod cumulative;
mod cumvrp;
mod cvrp;
mod darp;
mod electric;
mod evrpnl;
mod gap;
mod gvrp;
mod hfvrp;
mod library;
mod lrp;
mod mdvrp;
mod mdvrpi;
mod mrlrp;
mod ovrp;
mod packing;
mod paper;
mod pdptw;
mod pvrpif;
mod replanning;
mod rich;
mod tdvrptw;
mod top;
mod vrpb;
mod vrpirf;
mod vrpsl;
mod vrpspd;
mod vrptw;
mod vrptw_duration;
mod vrptw_soft;
