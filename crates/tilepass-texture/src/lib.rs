//! DXGI formats, memory, views, sampling and undefined marks for tilepass.
