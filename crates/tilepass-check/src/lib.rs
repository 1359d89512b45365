//! Origins, findings, the traffic ledger and its advice.
