// Two withdrawals both check the balance before either takes from it.
export const fakes = { authorise: async () => {} };

async function withdrawTwice(withdraw: (account: { balance: number }) => Promise<void>) {
  const account = { balance: 100 };
  const later = async () => {
    await fakes.authorise();
    await withdraw(account);
  };
  await Promise.all([withdraw(account), later()]);
  if (account.balance < 0) throw new Error(`the balance is ${account.balance}`);
}

export const buggy = () =>
  withdrawTwice(async (account) => {
    if (account.balance < 100) return;
    await fakes.authorise();
    account.balance -= 100;
  });

// No await comes between the check and the act.
export const fixed = () =>
  withdrawTwice(async (account) => {
    await fakes.authorise();
    if (account.balance >= 100) account.balance -= 100;
  });
