package mbfb.db.core;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import mbfb.db.calc.Expression;
import mbfb.db.load.AccessRules;
import mbfb.db.load.AccessRules.Rights;
import mbfb.db.load.AccessRules.Rule;
import mbfb.db.value.Reading;
import mbfb.db.value.Severity;
import mbfb.db.value.ValueException;
import org.jspecify.annotations.Nullable;

/**
 * Access security: decides who may read and write which field. Until it is given rules, everyone
 * may do everything. It only reports a client's rights, and the caller must enforce them. Its
 * methods take the database lock, and may be called from any thread.
 */
public final class AccessControl {

  private final Engine engine;
  private final List<Runnable> listeners = new ArrayList<>();
  private @Nullable Map<String, LiveGroup> groups;
  private volatile boolean namesRoles;

  AccessControl(Engine engine) {
    this.engine = engine;
  }

  /** Replaces the rules, and connects to the PVs that they depend on. */
  public void apply(AccessRules rules) {
    engine.locked(
        () -> {
          if (groups != null) {
            groups.values().forEach(LiveGroup::close);
          }
          Map<String, LiveGroup> live = new HashMap<>();
          rules.groups().forEach((name, group) -> live.put(name, new LiveGroup(group)));
          groups = live;
          namesRoles =
              rules.groups().values().stream()
                  .flatMap(group -> group.rules().stream())
                  .flatMap(rule -> rule.users() == null ? Stream.empty() : rule.users().stream())
                  .anyMatch(user -> user.startsWith(Client.ROLE));
          announceChange();
        });
  }

  /** Returns whether any rule depends on a client's {@linkplain Client#roles roles}. */
  public boolean namesRoles() {
    return namesRoles;
  }

  /**
   * Returns what the client may do with the channel now. If there are no rules, every write is
   * allowed and is to be logged.
   */
  public Rights rightsOf(Client client, Channel channel) {
    Rights rights = Rights.LOGGED_WRITE;
    engine.lock();
    try {
      if (groups != null) {
        LiveGroup group =
            groups.getOrDefault(
                channel.record.getText(DbCommon.ASG), groups.get(AccessRules.DEFAULT_GROUP));
        boolean operatorField =
            channel.field == channel.record.type().value()
                || channel.field.is(Field.Trait.LEVEL_ZERO);
        rights = group == null ? Rights.NONE : group.rightsOf(client, operatorField ? 0 : 1);
      }
    } finally {
      engine.unlock();
    }
    return rights.canWrite() && !channel.isWritable() ? Rights.READ : rights;
  }

  /**
   * Adds a listener that is called whenever rights may have changed. It runs under the database
   * lock, on any thread, and must not block.
   */
  public void addListener(Runnable listener) {
    engine.locked(() -> listeners.add(listener));
  }

  void announceChange() {
    if (groups != null) {
      listeners.forEach(Runnable::run);
    }
  }

  /** An access security group (ASG) with the present values of its input PVs. */
  private final class LiveGroup {
    private final List<Rule> rules;
    private final List<RemoteChannels.Connection> connections = new ArrayList<>();
    private final double[] inputs = new double[Expression.INPUTS];

    /** This has a bit set for each input that is connected and not INVALID. */
    private int goodInputs;

    private List<Rule> inForce;

    LiveGroup(AccessRules.Group group) {
      rules = group.rules();
      inForce = rules.stream().filter(rule -> rule.condition() == null).toList();
      group
          .inputs()
          .forEach(
              (index, name) ->
                  connections.add(engine.channelsFor(name).open(name, true, new Input(index))));
    }

    /**
     * Returns the most that any rule grants. If several rules grant write access, the first decides
     * whether writes are logged.
     */
    Rights rightsOf(Client client, int level) {
      Rights best = Rights.NONE;
      for (Rule rule : inForce) {
        if (!best.canWrite()
            && rule.rights().canRead()
            && level <= rule.level()
            && (rule.users() == null || client.isAnyOf(rule.users()))
            && (rule.hosts() == null || client.isOnAnyOf(rule.hosts()))) {
          best = rule.rights();
        }
      }
      return best;
    }

    void close() {
      connections.forEach(RemoteChannels.Connection::close);
    }

    private void setInput(int index, @Nullable Double number) {
      inputs[index] = number == null ? 0 : number;
      goodInputs = number == null ? goodInputs & ~(1 << index) : goodInputs | (1 << index);
      List<Rule> now = rules.stream().filter(this::holds).toList();
      if (!now.equals(inForce)) {
        inForce = now;
        announceChange();
      }
    }

    private boolean holds(Rule rule) {
      Expression condition = rule.condition();
      return condition == null
          || ((condition.inputsUsed() & ~goodInputs) == 0
              && Math.abs(condition.evaluate(inputs, 0) - 1) < 0.01);
    }

    private final class Input implements RemoteChannels.Listener {
      private final int index;

      Input(int index) {
        this.index = index;
      }

      @Override
      public void updated(Reading reading) {
        try {
          Double number =
              reading.severity() < Severity.INVALID.code() ? reading.value().toDouble() : null;
          engine.locked(() -> setInput(index, number));
        } catch (ValueException e) {
          disconnected();
        }
      }

      @Override
      public void disconnected() {
        engine.locked(() -> setInput(index, null));
      }
    }
  }
}
