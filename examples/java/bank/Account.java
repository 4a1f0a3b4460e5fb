package bank;

import org.cprover.CProver;

public class Account {
  private int balance;
  private final int[] recent = new int[3];
  private int count;

  void deposit(int amount) {
    if (amount <= 0) throw new IllegalArgumentException();
    balance += amount;
    recent[count++ % recent.length] = amount;
  }

  boolean withdraw(int amount) {
    if (amount <= 0 || amount > balance) return false;
    balance -= amount;
    return true;
  }

  static void withdrawHarness(int first, int amount) {
    CProver.assume(first > 0);
    Account account = new Account();
    account.deposit(first);
    account.withdraw(amount);
    assert account.balance >= 0;
  }

  static void depositHarness(int first, int second) {
    CProver.assume(first > 0 && second > 0);
    Account account = new Account();
    account.deposit(first);
    account.deposit(second);
    assert account.balance >= first;
  }
}
