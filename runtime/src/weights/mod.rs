//! Every pallet's weights. The SDK's are measured here, and each Free2Shard pallet has its own.

pub mod frame_system;
pub mod frame_system_extensions;
pub mod pallet_balances;
pub mod pallet_collective;
pub mod pallet_session;
pub mod pallet_sudo;
pub mod pallet_timestamp;
pub mod pallet_transaction_payment;

pub use super::crates::pallet_availability::weights as pallet_availability;
pub use super::crates::pallet_chain_admin::weights as pallet_chain_admin;
pub use super::crates::pallet_dsa_oracle::weights as pallet_dsa_oracle;
pub use super::crates::pallet_seat_attendance::weights as pallet_seat_attendance;
pub use super::crates::pallet_seat_authorities::weights as pallet_seat_authorities;
pub use super::crates::pallet_seat_pay::weights as pallet_seat_pay;
pub use super::crates::pallet_shard_blocks::weights as pallet_shard_blocks;
pub use super::crates::pallet_shard_config::weights as pallet_shard_config;
pub use super::crates::pallet_shard_mail::weights as pallet_shard_mail;
pub use super::crates::pallet_shard_members::weights as pallet_shard_members;
pub use super::crates::pallet_shard_transfers::weights as pallet_shard_transfers;
pub use super::crates::pallet_state_commitments::weights as pallet_state_commitments;
