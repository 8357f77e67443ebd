use super::*;
use crate::outbox;
use free2shard_types::{Delivery, OutboxHead};

fn export_cell(amount: Balance, nonce: u64) -> Vec<u8> {
    let transfer = Transfer { from: id(1), to: id(2), amount, fee: 2, nonce };
    let outbound = Outbound { transfer, destination: Destination::Shard(3) };
    let signature = pair(1).sign(&outbound.signing_hash(&SCOPE).0);
    outbound.into_cell(Signature::Sr25519(signature))
}

fn posted(shard: &Shard, number: u64) -> Option<outbox::Posted> {
    let read = |state: &mut State| outbox::posted(state, number);
    verify_read(shard.root, &prove_read(&shard.nodes, shard.root, read).unwrap(), read).unwrap()
}

fn deliver(shard: &mut Shard, delivery: Delivery) {
    let input = Input::Delivery(SCOPE, &delivery);
    let witness = prove_step::<Payments>(&shard.nodes, shard.root, input).unwrap();
    let mut trie = Trie::new(&shard.nodes, shard.root);
    step::<Payments>(&mut trie, input).unwrap().unwrap();
    assert_eq!(verify_step::<Payments>(shard.root, input, &witness), Ok(trie.root()));
    let (root, added) = (trie.root(), trie.into_added());
    shard.nodes.extend(added);
    shard.root = root;
}

#[test]
fn an_export_debits_its_toll_too_and_chains_onto_the_last() {
    let mut shard = Shard::with([(id(1), 2 * Payments::TOLL + 20)]);
    assert_eq!(shard.run::<Payments>(&export_cell(5, 0)), Ok(()));
    assert!(shard.run::<Payments>(&export_cell(12, 1)).is_err());
    assert_eq!(shard.run::<Payments>(&export_cell(11, 1)), Ok(()));
    assert_eq!([1, 2].map(|user| shard.account(&id(user)).balance), [0, 0]);

    let [first, second] = [0, 1].map(|number| posted(&shard, number).unwrap());
    assert_eq!(second.head, OutboxHead::default().with(&first.export).with(&second.export));
    assert_eq!(posted(&shard, 2), None);
}

#[test]
fn a_transfers_signature_does_not_pass_for_an_exports() {
    let transfer = Transfer { from: id(1), to: id(2), amount: 5, fee: 2, nonce: 0 };
    let signature = Signature::Sr25519(pair(1).sign(&transfer.signing_hash(&SCOPE).0));
    let cell = Outbound { transfer, destination: Destination::Root }.into_cell(signature);
    assert_eq!(Payments::check(&SCOPE, &cell), Err(Rejection::BadSignature));
}

#[test]
fn deliveries_credit_and_clear_and_can_be_proved() {
    let mut shard = Shard::with([]);
    deliver(&mut shard, Delivery::Credit(id(1), Payments::TOLL + 7));
    assert_eq!(shard.run::<Payments>(&export_cell(5, 0)), Ok(()));
    deliver(&mut shard, Delivery::Clear(0));
    assert_eq!(posted(&shard, 0), None);
}
