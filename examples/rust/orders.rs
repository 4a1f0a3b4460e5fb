// To debug this without Kani, right-click orders.result.txt.gz and choose Open Results.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Status {
    Open,
    Held { days: u8 },
    Paid(u32),
}

#[derive(Debug)]
struct Order {
    count: u8,
    status: Status,
    note: Option<u16>,
}

fn settle(order: &mut Order, price: u8) {
    order.status = Status::Paid(price as u32 * 2);
    order.note = Some(7);
    order.count += 1;
}

#[kani::proof]
#[kani::unwind(5)]
fn harness() {
    let days: u8 = kani::any();
    let price: u8 = kani::any();
    kani::assume(days == 3 && price == 200);
    let mut order = Order { count: days, status: Status::Open, note: None };
    order.status = Status::Held { days };
    settle(&mut order, price);
    let label = "due";
    let mut sizes: Vec<u16> = Vec::new();
    sizes.push(507);
    sizes.push(price as u16);
    let price = price as i64 - 1000;
    let late = price < 0;
    assert!(!late || label.len() + sizes.len() == 0);
}
