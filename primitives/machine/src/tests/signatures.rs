use super::*;
use crate::payments::Payment;
use rand::{rngs::StdRng, Rng, SeedableRng};
use sp_core::ed25519;

fn edwards_cell(user: u8) -> Vec<u8> {
    let pair = ed25519::Pair::from_seed(&[user; 32]);
    let transfer = Transfer { from: pair.public().into(), to: id(0), amount: 1, fee: 0, nonce: 0 };
    let signature = Signature::Ed25519(pair.sign(&transfer.signing_hash(&SCOPE).0));
    transfer.into_cell(signature)
}

/// Checks that a batch takes `odd` exactly if a single check does, and returns that verdict.
fn verdict(odd: &Payment) -> bool {
    let others =
        [edwards_cell(1), cell(2, 0, 1, 0)].map(|it| Payments::decode(&SCOPE, &it).unwrap());
    let single = Payments::authenticate(&SCOPE, odd).is_ok();
    assert_eq!(Payments::authenticate_all(&SCOPE, &[&others[0], odd, &others[1]]), single);
    single
}

#[test]
fn a_batch_and_a_single_check_agree_on_whole_and_damaged_cells() {
    let rng = &mut StdRng::seed_from_u64(1);
    for whole in [edwards_cell(3), cell(4, 0, 1, 0)] {
        assert!(verdict(&Payments::decode(&SCOPE, &whole).unwrap()));
        for _ in 0..200 {
            let mut damaged = whole.clone();
            damaged[rng.gen_range(1..170)] ^= 1 << rng.gen_range(0..8);
            assert!(!Payments::decode(&SCOPE, &damaged).is_ok_and(|it| verdict(&it)));
        }
    }
}

#[test]
fn a_batch_and_a_single_check_agree_on_points_of_small_order_and_odd_encodings() {
    let point = |first, fill, last| {
        let mut bytes = [fill; 32];
        (bytes[0], bytes[31]) = (first, last);
        bytes
    };
    // Of order 1, 4, 4 and 2; then 1 and 4 again, with y past the modulus.
    let points = [
        point(1, 0, 0),
        point(0, 0, 0),
        point(0, 0, 0x80),
        point(0xec, 0xff, 0x7f),
        point(0xee, 0xff, 0x7f),
        point(0xed, 0xff, 0x7f),
    ];
    for (key, nonce) in points.iter().flat_map(|key| points.map(|nonce| (*key, nonce))) {
        let mut bytes = [0; 64];
        bytes[..32].copy_from_slice(&nonce);
        let transfer = Transfer { from: key.into(), to: id(0), amount: 1, fee: 0, nonce: 0 };
        assert!(verdict(&Payment::Transfer(transfer.clone(), Signature::Ed25519(bytes.into()))));
        bytes[63] = 0x80;
        verdict(&Payment::Transfer(transfer, Signature::Sr25519(bytes.into())));
    }
}
