// Tasks that start subtasks fill a limited group.
import { ErrGroup, gosched } from "gochan";

export async function buggy() {
  const group = new ErrGroup();
  group.setLimit(2);
  const subtask = () => "done";
  async function task() {
    await group.go(subtask);
  }
  await group.go(task);
  await gosched();
  await group.go(task);
  await group.wait();
}

// A task that finds no slot does the subtask itself.
export async function fixed() {
  const group = new ErrGroup();
  group.setLimit(2);
  const subtask = () => "done";
  async function task() {
    if (!group.tryGo(subtask)) subtask();
  }
  await group.go(task);
  await gosched();
  await group.go(task);
  await group.wait();
}
