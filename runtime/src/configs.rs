//! The pallets' configuration. To change a group, write out what its macro does.

/// Block limits and accounts.
pub mod system {
    use crate::*;
    kit::configure_system!(ss58_prefix: 42);
}

/// BABE, GRANDPA and the authorities' session keys.
pub mod consensus {
    use crate::*;
    kit::configure_consensus!();
}

/// Balances and fees.
pub mod money {
    use crate::*;
    kit::configure_money!(token: "F2S");
}

/// The council, and the sudo key of the development presets.
pub mod governance {
    use crate::*;
    kit::configure_governance!();
}

/// The shard pallets, wired to each other.
pub mod shards {
    use crate::*;
    kit::configure_shards!();
    kit::configure_transfers!();
}
