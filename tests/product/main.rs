//! Drives the real binary over real pipes and sockets, with real shared libraries.

mod config;
mod dock;
mod dock_optimum;
mod endurance;
mod faulty_plugins;
mod formats;
mod heuristics;
mod lab;
mod library;
mod named_pipe;
mod paper;
mod pipe;
mod quantities;
mod ratio;
mod released_plugins;
mod reload;
mod serial;
mod settings;
mod shadows;
mod socket;
mod state;
mod support;
mod systemd;
mod upkeep;
mod web;
