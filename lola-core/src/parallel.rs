//! The thread pool of monitors compiled with `Config::parallel`.
