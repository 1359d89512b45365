//! DXBC and DXIL front ends, IR, optimiser and wide executor of tilepass.
